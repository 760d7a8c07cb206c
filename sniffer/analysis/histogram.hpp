// A distribution of durations in bounded memory.
#pragma once

#include <vector>

#include "dissectors/base/time.hpp"

namespace modtap {

/// Exact to the microsecond until it holds too many different values, then as fine as fits.
class Histogram {
 public:
  struct Bucket {
    Nanos low = 0;
    std::uint64_t count = 0;
  };

  /// A negative duration counts as 0.
  void add(Nanos duration);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] Nanos min() const { return min_; }
  [[nodiscard]] Nanos max() const { return max_; }
  /// The duration that this share of all lies at or below; 0 when empty.
  [[nodiscard]] Nanos quantile(double share) const;
  [[nodiscard]] Nanos median() const { return quantile(0.5); }
  /// How wide the middle nine tenths lie.
  [[nodiscard]] Nanos spread() const { return quantile(0.95) - quantile(0.05); }
  /// How far bucketing may have moved a figure of this size.
  [[nodiscard]] Nanos rounding(Nanos duration) const {
    return (Nanos{1} << width_bits_at(duration)) / 2;
  }
  /// Those that hold a duration, in rising order.
  [[nodiscard]] std::vector<Bucket> buckets() const;

 private:
  [[nodiscard]] int width_bits_at(Nanos duration) const;
  [[nodiscard]] std::uint64_t number_of(Nanos duration) const;
  [[nodiscard]] Bucket bucket_in(std::uint64_t slot) const;
  void count_in_bucket(const Bucket& durations);
  void rebuild(std::size_t size, int significant_bits);
  void make_room();

  /// A hash table, at most half full. A slot holds a bucket's number and its count in one word, so
  /// that adding a duration, as nearly every frame does, touches one cache line. 0 is a free slot.
  std::vector<std::uint64_t> slots_;
  std::uint64_t count_ = 0;
  Nanos min_ = 0;
  Nanos max_ = 0;
  std::uint32_t used_slots_ = 0;
  int significant_bits_ = 20;
};

}  // namespace modtap
