#include "sniffer/doctor/evidence/junk.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "dissectors/framing/crc.hpp"
#include "dissectors/framing/cut.hpp"
#include "dissectors/framing/mbap.hpp"
#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

constexpr std::size_t most_patterns = 24;
/// From this size on, a run is long enough to be a message. Shorter ones pass its tests by chance.
constexpr std::size_t shortest_message = 6;
constexpr std::size_t shortest_text = 8;
constexpr std::size_t shortest_flood = 12;
/// Low pulses on an idle line clear a bit or two of a character, and leave the others high.
constexpr double least_ones_in_spike = 0.6;
constexpr std::size_t longest_affix = 8;

bool is_all_strays(ByteView run) { return std::all_of(run.begin(), run.end(), is_stray); }

ByteView without_leading_strays(ByteView run) {
  return {std::find_if_not(run.begin(), run.end(), is_stray), run.end()};
}

double share_of_ones(ByteView run) {
  std::uint64_t ones = 0;
  for (const std::uint8_t byte : run) ones += static_cast<unsigned>(std::popcount(byte));
  return share(ones, 8 * run.size());
}

/// A line that hovers at the receiver's threshold gives characters with at most two bits against
/// the rest. A message that is rich in 00 or FF does too, but not in its header.
bool is_flood(ByteView run) {
  constexpr double least_plain_share = 0.9;
  constexpr std::size_t header_size = 4;
  const auto is_plain = [](std::uint8_t byte) {
    return is_stray(byte) || std::popcount(byte) >= 6;
  };
  if (run.size() < shortest_flood || std::count(run.begin(), run.end(), run[0]) == std::ssize(run))
    return false;
  const auto plain = static_cast<std::uint64_t>(std::count_if(run.begin(), run.end(), is_plain));
  return is_all_strays(run) || (share(plain, run.size()) >= least_plain_share &&
                                share_of_ones(run) >= least_ones_in_spike &&
                                std::all_of(run.begin(), run.begin() + header_size, is_plain));
}

/// The first two characters that a UART makes of `sent` with A and B swapped, when a character has
/// `extra_bit` between its data and its stop bit.
template <typename ExtraBit>
Bytes start_heard_inverted(ByteView sent, ExtraBit extra_bit) {
  std::vector<bool> levels;
  for (const std::uint8_t byte : slice(sent, 0, 4)) {
    levels.push_back(true);
    for (unsigned bit = 0; bit < 8; ++bit) levels.push_back((byte >> bit & 1U) == 0);
    if (const std::optional<bool> extra = extra_bit(byte)) levels.push_back(!*extra);
    levels.push_back(false);
  }
  const std::size_t character = extra_bit(0) ? 11 : 10;
  Bytes heard;
  for (std::size_t at = 1; at + 8 < levels.size() && heard.size() < 2; ++at) {
    if (!levels[at - 1] || levels[at]) continue;
    unsigned byte = 0;
    for (unsigned bit = 0; bit < 8; ++bit) byte |= (levels[at + 1 + bit] ? 1U : 0U) << bit;
    heard.push_back(static_cast<std::uint8_t>(byte));
    at += character - 1;
  }
  return heard;
}

/// A reply begins with its request's unit and function, so one test serves for both.
bool begins_inverted(ByteView run, ByteView request) {
  if (u8_at(run, 0) == 0) run = slice(run, 1);  // the idle line, which is now low
  if (run.size() < shortest_rtu_frame || request.size() < shortest_rtu_frame) return false;
  using Bit = std::optional<bool>;
  const auto matches = [&](auto extra_bit) {
    const Bytes heard = start_heard_inverted(request, extra_bit);
    return heard.size() == 2 && !is_all_strays(heard) && same_bytes(heard, run.first(2));
  };
  return matches([](std::uint8_t) { return Bit(); }) ||
         matches([](std::uint8_t) { return Bit(true); }) ||
         matches([](std::uint8_t byte) { return Bit(std::popcount(byte) % 2 == 1); }) ||
         matches([](std::uint8_t byte) { return Bit(std::popcount(byte) % 2 == 0); });
}

/// CRC-16/XMODEM and its kin, which most protocols beside Modbus use.
std::uint16_t crc_ccitt(ByteView bytes, std::uint16_t start) {
  unsigned crc = start;
  for (const unsigned byte : bytes) {
    crc ^= byte << 8U;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 0x8000U) != 0 ? crc << 1U ^ 0x1021U : crc << 1U;
  }
  return static_cast<std::uint16_t>(crc);
}

/// Sums of one byte are left out: one run in 256 has one by chance.
bool has_own_checksum(ByteView run) {
  const ByteView body = run.first(run.size() - 2);
  const auto is_sent = [&](std::uint16_t sum) {
    return sum == Cursor(run.last(2)).u16() || sum == Cursor(run.last(2), Endian::little).u16();
  };
  return is_sent(crc16(body)) || is_sent(crc_ccitt(body, 0)) || is_sent(crc_ccitt(body, 0xFFFF)) ||
         is_sent(static_cast<std::uint16_t>(std::accumulate(body.begin(), body.end(), 0U)));
}

/// Short runs must be equal. Longer ones need only share two bytes at their start, as the messages
/// of a protocol do; not a unit and a function, though, which ruined frames share too.
bool belongs_to(const JunkPattern& pattern, ByteView run) {
  if (run.size() == pattern.size && same_bytes(slice(run, 0, junk_sample_size), pattern.bytes))
    return true;
  const ByteView start = slice(without_leading_strays(run), 0, 2);
  return std::min(run.size(), pattern.size) >= shortest_message && start.size() == 2 &&
         find_function(start[1]) == nullptr &&
         same_bytes(start, slice(without_leading_strays(pattern.bytes), 0, 2));
}

JunkKind kind_by_chance(ByteView run, std::size_t size) {
  if (is_all_strays(run)) return size < shortest_flood ? JunkKind::stray : JunkKind::flood;
  return is_spike(run, size) ? JunkKind::spike : JunkKind::other;
}

/// `all_runs` counts those of every pattern.
JunkKind kind_of(const JunkPattern& pattern, std::uint64_t replies, std::uint64_t all_runs) {
  constexpr double most_of = 0.8;
  // One or two bytes repeat by chance. They are a habit when they come with this share of the
  // replies, or several times and with hardly any other junk.
  constexpr double least_regular_share = 0.25;
  const std::uint64_t runs = pattern.runs.count;
  constexpr std::uint64_t several = 4;
  const bool regular = share(runs, replies) >= least_regular_share ||
                       (runs >= several && share(runs, all_runs) >= most_of);
  const bool adjoins = share(std::max(pattern.before_reply, pattern.after_reply), runs) >= most_of;
  const bool strays = is_all_strays(pattern.bytes);
  if (pattern.size == 1 && regular && adjoins) return JunkKind::glitch;
  // A floating line gives runs of many lengths, and each length repeats. Padding has just one.
  const bool always_alike = regular && adjoins && share(runs, all_runs) >= most_of;
  const bool is_padding =
      always_alike && (pattern.size <= longest_affix || pattern.bytes.front() == 0);
  if (runs < 2 || (strays && !is_padding)) return kind_by_chance(pattern.bytes, pattern.size);
  const bool constant = share(pattern.identical, runs) >= most_of;
  if (regular && adjoins && constant && pattern.size <= longest_affix) return JunkKind::affix;
  const bool repeats = pattern.size >= shortest_rtu_frame || (regular && runs > 2);
  return repeats ? JunkKind::foreign : kind_by_chance(pattern.bytes, pattern.size);
}

}  // namespace

bool is_spike(ByteView start, std::size_t size) {
  return size < shortest_message && share_of_ones(start) >= least_ones_in_spike;
}

bool is_text(ByteView bytes) {
  constexpr double least_text_share = 0.8;  // random bytes have 0.38
  std::uint64_t printable = 0;
  for (const std::uint8_t byte : bytes)
    printable += (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n' ? 1 : 0;
  return share(printable, bytes.size()) >= least_text_share;
}

std::optional<JunkKind> junk_kind_of(ByteView run, ByteView request) {
  // Three or more strays may be a device's padding or preamble, which shows by repeating.
  if (run.size() <= 2 && is_all_strays(run)) return JunkKind::stray;
  if (begins_inverted(run, request)) return JunkKind::inverted;
  if (is_flood(run)) return JunkKind::flood;
  if (run.size() < shortest_message || is_all_strays(run)) return std::nullopt;
  if (mbap_size(run) == run.size() && is_public_function(run[mbap_pdu_at])) return JunkKind::mbap;
  if ((run.size() >= shortest_text && is_text(run)) || has_own_checksum(run))
    return JunkKind::foreign;
  return std::nullopt;
}

void JunkEvidence::add(JunkKind kind, ByteView run, const Occurrence& seen) {
  const auto index = static_cast<std::size_t>(kind);
  sorted_.at(index).add(seen);
  if (samples_.at(index).empty()) append(samples_.at(index), slice(run, 0, junk_sample_size));
  if (kind == JunkKind::stray && std::count(run.begin(), run.end(), 0) > 0) ++zeros_;
}

void JunkEvidence::add_unsorted(ByteView run, JunkPlace place, const Occurrence& seen) {
  auto pattern = std::find_if(patterns_.begin(), patterns_.end(),
                              [&](const JunkPattern& known) { return belongs_to(known, run); });
  const ByteView start = slice(run, 0, junk_sample_size);
  if (pattern == patterns_.end()) {
    make_room();
    pattern = patterns_.insert(patterns_.end(), {{start.begin(), start.end()}, run.size()});
  }
  ++unsorted_runs_;
  pattern->runs.add(seen);
  if (run.size() == pattern->size && same_bytes(start, pattern->bytes)) ++pattern->identical;
  if (place.before_reply) ++pattern->before_reply;
  if (place.after_reply) ++pattern->after_reply;
  if (is_all_strays(run) && std::count(run.begin(), run.end(), 0) > 0) ++zeros_;
}

/// The oldest of the rarest patterns is the least likely to come again.
void JunkEvidence::make_room() {
  if (patterns_.size() < most_patterns) return;
  const auto rarest =
      std::min_element(patterns_.begin(), patterns_.end(),
                       [](const auto& a, const auto& b) { return a.runs.count < b.runs.count; });
  const auto index = static_cast<std::size_t>(kind_of(*rarest, UINT64_MAX, UINT64_MAX));
  sorted_.at(index) += rarest->runs;
  if (samples_.at(index).empty()) samples_.at(index) = rarest->bytes;
  patterns_.erase(rarest);
}

std::vector<const JunkPattern*> JunkEvidence::patterns(JunkKind kind, std::uint64_t replies) const {
  std::vector<const JunkPattern*> found;
  for (const JunkPattern& pattern : patterns_) {
    if (kind_of(pattern, replies, unsorted_runs_) == kind) found.push_back(&pattern);
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto* a, const auto* b) { return a->runs.count > b->runs.count; });
  return found;
}

std::vector<const Tally*> JunkEvidence::of(JunkKind kind, std::uint64_t replies) const {
  std::vector<const Tally*> tallies{&sorted_.at(static_cast<std::size_t>(kind))};
  for (const JunkPattern* pattern : patterns(kind, replies)) tallies.push_back(&pattern->runs);
  return tallies;
}

}  // namespace modtap
