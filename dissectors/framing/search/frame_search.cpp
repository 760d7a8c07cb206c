#include "dissectors/framing/search/frame_search.hpp"

#include <algorithm>
#include <array>

#include "dissectors/framing/ascii.hpp"
#include "dissectors/framing/crc.hpp"
#include "dissectors/framing/mbap.hpp"
#include "dissectors/modbus/functions.hpp"
#include "dissectors/modbus/pdu.hpp"

namespace modtap {
namespace {

constexpr std::size_t shortest_searched_frame = 4;
constexpr std::size_t longest_searched_frame = 264;  // some devices go a little past the standard

bool crc_holds(ByteView bytes, std::size_t size) {
  return size >= shortest_searched_frame &&
         size <= std::min(bytes.size(), longest_searched_frame) && crc16(bytes.first(size)) == 0;
}

std::size_t size_by_length_rule(ByteView bytes) {
  const ByteView pdu = slice(bytes, 1, longest_pdu);
  if (!is_public_function(u8_at(pdu, 0))) return 0;
  for (const Role role : {Role::request, Role::reply}) {
    const std::size_t length = pdu_length(role, pdu, nullptr);
    if (length != 0 && crc_holds(bytes, length + 3)) return length + 3;
  }
  return 0;
}

/// For vendors' functions. `ends` count from `begin`.
std::size_t size_by_breaks(ByteView bytes, std::size_t begin, std::span<const std::size_t> ends) {
  constexpr std::size_t shortest_wrapped_line = 8;
  // FF FF brings the CRC to zero, and zeros keep it there.
  if (u8_at(bytes, 1) == 0 || u16_at(bytes, 0) == 0xFFFF) return 0;
  std::size_t previous = begin;
  for (const std::size_t end : ends) {
    if (crc_holds(bytes, end - begin)) return end - begin;
    if (end - previous < shortest_wrapped_line || end - begin > longest_searched_frame) break;
    previous = end;
  }
  return 0;
}

/// Modbus/TCP has no checksum, but its header is all but constant and repeats the length.
std::size_t size_by_tcp_header(ByteView bytes, bool fills_line) {
  const std::size_t size = mbap_size(bytes);
  if (size == 0 || size > bytes.size()) return 0;
  const ByteView pdu = bytes.first(size).subspan(mbap_pdu_at);
  if (!is_public_function(pdu[0])) return fills_line && pdu[0] != 0 ? size : 0;
  return has_length_of(Role::request, pdu) || has_length_of(Role::reply, pdu) ? size : 0;
}

/// `ends` are the breaks after `begin`, and `before` is the encoding of a frame that ends there.
/// The frame is empty if there is none.
FoundFrame frame_at(ByteView all, std::size_t begin, std::span<const std::size_t> ends,
                    bool at_break, std::optional<Encoding> before) {
  const ByteView bytes = all.subspan(begin);
  const bool fills_line = at_break && !ends.empty() && ends[0] == begin + mbap_size(bytes);
  const std::size_t as_tcp = at_break || before ? size_by_tcp_header(bytes, fills_line) : 0;
  // Among thousands of Modbus/TCP messages, some begin a run of bytes whose CRC holds by chance.
  // Eight bytes prove nothing, since an RTU read of two registers from 0 looks like a header.
  const bool goes_on_as_tcp = before == Encoding::tcp && as_tcp > shortest_mbap;
  std::size_t as_rtu = size_by_length_rule(bytes);
  if (goes_on_as_tcp && as_rtu != as_tcp) as_rtu = 0;
  if (as_rtu == 0 && at_break && !goes_on_as_tcp) as_rtu = size_by_breaks(bytes, begin, ends);
  if (as_rtu != 0) return {begin, begin + as_rtu, Encoding::rtu, bytes[0], bytes[1]};
  if (as_tcp != 0) return {begin, begin + as_tcp, Encoding::tcp, bytes[6], bytes[7]};
  if (starts_ascii_frame(bytes[0])) {
    const AsciiScan scan = scan_ascii_frame(bytes);
    if (scan.result == AsciiScan::Result::good) {
      Bytes binary;
      decode_ascii_frame(bytes.first(scan.size), binary);
      // One counter in 256 has a good LRC, as the 000000 of "Tx:000000" does.
      if (binary.size() == 3 && !is_public_function(binary[1])) return {begin, begin};
      return {begin, begin + scan.size, Encoding::ascii, u8_at(binary, 0), u8_at(binary, 1)};
    }
  }
  return {begin, begin};
}

}  // namespace

std::vector<FoundFrame> search_frames(ByteView bytes, std::span<const std::size_t> breaks) {
  std::vector<FoundFrame> frames;
  std::size_t last_break = 0;
  for (std::size_t at = 0; at + shortest_searched_frame <= bytes.size();) {
    for (; !breaks.empty() && breaks[0] <= at; breaks = breaks.subspan(1)) last_break = breaks[0];
    std::optional<Encoding> before;
    if (!frames.empty() && frames.back().end == at) before = frames.back().encoding;
    const FoundFrame frame = frame_at(bytes, at, breaks, at == last_break, before);
    if (frame.end > at) frames.push_back(frame);
    at = std::max(at + 1, frame.end);
  }
  return frames;
}

bool is_mostly_tcp(ByteView bytes, std::span<const std::size_t> breaks) {
  std::size_t in_messages = 0;
  for (const FoundFrame& frame : search_frames(bytes, breaks)) {
    if (frame.encoding == Encoding::tcp) in_messages += frame.end - frame.begin;
  }
  return in_messages * 2 > bytes.size();
}

std::optional<FoundFrame> as_one_frame(ByteView bytes) {
  if (bytes.size() < shortest_searched_frame) return std::nullopt;
  const FoundFrame frame = frame_at(bytes, 0, std::array{bytes.size()}, true, std::nullopt);
  if (frame.end != bytes.size()) return std::nullopt;
  return frame;
}

}  // namespace modtap
