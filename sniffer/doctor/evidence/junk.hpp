// Sorts the bytes that are no frame by what could have made them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "dissectors/base/bytes.hpp"
#include "sniffer/analysis/tally.hpp"

namespace modtap {

enum class JunkKind : std::uint8_t {
  stray,     ///< a few bytes of 00, FF, FE and the like: a line that floats, or one low pulse
  flood,     ///< a long run of such bytes
  spike,     ///< a few bytes that are mostly ones, and differ from run to run
  glitch,    ///< one and the same other byte, next to frame after frame
  affix,     ///< the same few bytes before or after each reply
  inverted,  ///< a frame that was heard with A and B swapped
  mbap,      ///< a Modbus/TCP message
  foreign,   ///< text, a message with a checksum of its own, or one that comes again and again
  sent,      ///< a program sent it itself, so the wire had no part in it
  remains,   ///< the rest of a damaged frame, which is counted as that frame
  other,
};
constexpr std::size_t junk_kinds = 11;

/// What a run is by its bytes alone, if they say. `request` is the frame that it follows, or empty.
std::optional<JunkKind> junk_kind_of(ByteView run, ByteView request);

/// Printable characters and line ends, but for the odd separator.
bool is_text(ByteView bytes);
/// Whether a run of this size is what short pulses make of an idle line.
bool is_spike(ByteView start, std::size_t size);

/// Where a run of junk lay.
struct JunkPlace {
  bool before_reply = false;  ///< right before a good one
  bool after_reply = false;
};

/// Runs that are the same, or begin the same. Electrical faults do not repeat themselves like that.
struct JunkPattern {
  Bytes bytes;  ///< the start of the first run
  std::size_t size = 0;
  Tally runs;
  std::uint64_t identical = 0;  ///< to the first, which counts too
  std::uint64_t before_reply = 0;
  std::uint64_t after_reply = 0;
};

class JunkEvidence {
 public:
  void add(JunkKind kind, ByteView run, const Occurrence& seen);
  /// For a run whose kind depends on whether it comes again.
  void add_unsorted(ByteView run, JunkPlace place, const Occurrence& seen);

  /// `replies` is how many the line has carried: what comes with few of them is chance.
  [[nodiscard]] std::vector<const Tally*> of(JunkKind kind, std::uint64_t replies) const;
  [[nodiscard]] std::vector<const JunkPattern*> patterns(JunkKind kind,
                                                         std::uint64_t replies) const;
  /// The first bytes of the first run that was added as this kind.
  [[nodiscard]] ByteView sample(JunkKind kind) const {
    return samples_.at(static_cast<std::size_t>(kind));
  }
  /// Runs of strays that hold a 00.
  [[nodiscard]] std::uint64_t zeros() const { return zeros_; }

 private:
  void make_room();

  std::array<Tally, junk_kinds> sorted_;
  std::array<Bytes, junk_kinds> samples_;
  std::vector<JunkPattern> patterns_;
  std::uint64_t unsorted_runs_ = 0;
  std::uint64_t zeros_ = 0;
};

/// How many bytes of a run are kept to be shown.
constexpr std::size_t junk_sample_size = 12;

}  // namespace modtap
