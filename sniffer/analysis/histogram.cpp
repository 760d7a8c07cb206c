#include "sniffer/analysis/histogram.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace modtap {
namespace {

constexpr std::size_t most_buckets = 512;
constexpr int finest_bucket_bits = 10;  // about a microsecond
constexpr std::size_t fewest_slots = 8;
/// The rest of a slot holds the number of any bucket. At 1,000 durations a second, all in one
/// bucket, the count lasts 17 years.
constexpr unsigned count_bits = 39;

int bits_of(Nanos duration) {
  return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(duration)));
}

}  // namespace

void Histogram::add(Nanos duration) {
  duration = std::max<Nanos>(duration, 0);
  min_ = count_ == 0 ? duration : std::min(min_, duration);
  max_ = std::max(max_, duration);
  ++count_;
  if (slots_.empty()) slots_.resize(fewest_slots);
  count_in_bucket({duration, 1});
  while (2 * std::size_t{used_slots_} >= slots_.size()) make_room();
}

void Histogram::count_in_bucket(const Bucket& durations) {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  const std::uint64_t number = number_of(durations.low);
  // Neighbouring buckets take neighbouring slots, and so do not collide. Those that do collide move
  // on by different steps. An odd step reaches every slot.
  for (std::uint64_t at = number;; at += number * golden_ratio >> 32U | 1U) {
    std::uint64_t& slot = slots_[static_cast<std::size_t>(at & (slots_.size() - 1))];
    if (slot == 0) {
      slot = number << count_bits;
      ++used_slots_;
    }
    if (slot >> count_bits != number) continue;
    slot += durations.count;
    return;
  }
}

void Histogram::make_room() {
  if (used_slots_ < most_buckets) return rebuild(2 * slots_.size(), significant_bits_);
  // More bits than the longest duration has above the finest bucket would change nothing.
  rebuild(slots_.size(), std::min(significant_bits_, bits_of(max_) - finest_bucket_bits) - 1);
}

void Histogram::rebuild(std::size_t size, int significant_bits) {
  const Histogram old = *this;
  slots_.assign(size, 0);
  used_slots_ = 0;
  significant_bits_ = significant_bits;
  for (const std::uint64_t slot : old.slots_) {
    if (slot != 0) count_in_bucket(old.bucket_in(slot));
  }
}

std::vector<Histogram::Bucket> Histogram::buckets() const {
  std::vector<std::uint64_t> used = slots_;
  std::erase(used, 0);
  std::sort(used.begin(), used.end());
  std::vector<Bucket> rising;
  rising.reserve(used.size());
  for (const std::uint64_t slot : used) rising.push_back(bucket_in(slot));
  return rising;
}

Nanos Histogram::quantile(double share) const {
  const auto rank = static_cast<std::uint64_t>(std::ceil(share * static_cast<double>(count_)));
  std::uint64_t seen = 0;
  for (const Bucket& bucket : buckets()) {
    seen += bucket.count;
    if (seen >= rank) return std::clamp(bucket.low + rounding(bucket.low), min_, max_);
  }
  return max_;
}

int Histogram::width_bits_at(Nanos duration) const {
  return std::max(finest_bucket_bits, bits_of(duration) - significant_bits_);
}

/// Buckets are numbered without gaps, as floating-point numbers are: by width, then by value.
std::uint64_t Histogram::number_of(Nanos duration) const {
  const int width_bits = width_bits_at(duration);
  const Nanos doublings = width_bits - finest_bucket_bits;
  return static_cast<std::uint64_t>((doublings << (significant_bits_ - 1)) +
                                    (duration >> width_bits));
}

Histogram::Bucket Histogram::bucket_in(std::uint64_t slot) const {
  const auto number = static_cast<Nanos>(slot >> count_bits);
  const Nanos doublings = std::max<Nanos>(0, (number >> (significant_bits_ - 1)) - 1);
  return {(number - (doublings << (significant_bits_ - 1))) << (finest_bucket_bits + doublings),
          slot & ((std::uint64_t{1} << count_bits) - 1)};
}

}  // namespace modtap
