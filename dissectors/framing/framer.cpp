#include "dissectors/framing/framer.hpp"

#include <utility>

#include "dissectors/framing/ascii.hpp"
#include "dissectors/framing/crc.hpp"
#include "dissectors/framing/junk.hpp"
#include "dissectors/framing/repair.hpp"
#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

constexpr std::size_t most_strays_before_expected = 3;
constexpr Nanos longest_hole_characters = 8;
constexpr std::size_t longest_junk_record = 512;
/// Junk is held this long, so that a damaged frame is still there to cover what lies in its data.
constexpr std::size_t most_junk_held = 2 * longest_junk_record;

}  // namespace

std::optional<Cut> Framer::next(Horizon horizon) {
  if (!found_) {
    const Match result = searched_ == 0 && junk_run_ == 0 ? try_expected_frame() : Match::not_found;
    if (result == Match::needs_more && horizon == Horizon::open) return std::nullopt;
    if (result != Match::found && !search(horizon)) return std::nullopt;
  }
  return take_cut();
}

std::optional<Cut> Framer::next_overdue(Horizon horizon, const Ages& ages) {
  const bool follows_frame = searched_ == 0 && junk_run_ == 0;
  if (!ages.overdue && !(follows_frame && ages.settled >= shortest_rtu_frame)) return std::nullopt;
  // Searching again for each burst of known junk would take quadratic time.
  if (searched_ > 0 && end_of_burst(searched_) + shortest_rtu_frame <= searched_)
    return next_piece_of_junk();
  scorer_.look(junk_run_, horizon != Horizon::open);
  return search_overdue(ages) ? std::optional(take_cut()) : std::nullopt;
}

Cut Framer::take_cut() {
  if (!found_ || searched_ > 0) return next_piece_of_junk();
  junk_run_ = 0;
  ++history_.frames;
  history_.latest = found_->encoding;
  const Cut cut = *found_;
  found_.reset();
  return cut;
}

/// The fast path: the expected frame, right after the last one or behind a few stray bytes.
Framer::Match Framer::try_expected_frame() {
  const ByteView bytes = window_.bytes();
  for (std::size_t offset = 0; offset <= most_strays_before_expected; ++offset) {
    if (offset + shortest_rtu_frame > bytes.size()) return Match::needs_more;
    const Match result = try_expected_at(offset);
    if (result == Match::found) searched_ = offset;
    if (result != Match::not_found || !is_stray(bytes[offset])) return result;
  }
  return Match::not_found;
}

Framer::Match Framer::try_expected_at(std::size_t offset) {
  const ByteView bytes = window_.bytes().subspan(offset);
  if (starts_ascii_frame(bytes[0]) && history_.only != Encoding::rtu) {
    const AsciiScan scan = scan_ascii_frame(bytes);
    if (scan.result == AsciiScan::Result::unfinished) return Match::needs_more;
    if (scan.result == AsciiScan::Result::good) {
      found_ = {.size = scan.size, .encoding = Encoding::ascii};
      return Match::found;
    }
  }
  if (history_.latest != Encoding::rtu) return Match::not_found;
  const Dialect* const dialect = conversation_.dialect(bytes[0]);
  const Match reply = try_expected_reply(bytes, dialect);
  return reply != Match::not_found ? reply : try_request(bytes, dialect, offset == 0);
}

Framer::Match Framer::try_expected_reply(ByteView bytes, const Dialect* dialect) {
  const OpenRequest* const request = conversation_.awaited();
  if (request == nullptr || request->question.unit != bytes[0] ||
      request->question.function != (bytes[1] & ~exception_bit)) {
    return Match::not_found;
  }
  const std::size_t length = pdu_length(Role::reply, bytes.subspan(1), dialect);
  const std::size_t due = request->question.reply_size;
  if (length == 0) return Match::not_found;
  if (due != 0 && length != due && bytes[1] < exception_bit)
    return try_miscounted_reply(bytes, *request);
  const std::size_t size = length + rtu_envelope;
  if (size > bytes.size()) return Match::needs_more;
  if (crc16(bytes.first(size)) != 0) return Match::not_found;

  const std::size_t as_request = pdu_length(Role::request, bytes.subspan(1), dialect);
  if (as_request != 0 && (as_request == length + 1 || as_request + 1 < length)) {
    // The request again can pass for its reply: by a CRC that ends in 00, or by chance.
    if (as_request + rtu_envelope > bytes.size() && u16_at(bytes, 2) == request->question.address)
      return Match::needs_more;
    if (PollMemory::key_of(slice(bytes, 0, as_request + rtu_envelope)) == request->key)
      return Match::not_found;
  }
  found_ = {.size = size, .possible = {.request = as_request == length, .reply = true}};
  return Match::found;
}

/// A reply with the data that was asked for, whose byte count is wrong, two bytes wide or left out.
/// Its own count misleads, so only the request can say where it ends.
Framer::Match Framer::try_miscounted_reply(ByteView bytes, const OpenRequest& request) {
  constexpr std::size_t read_request_size = 8;
  const Function* const function = find_function(request.question.function);
  const std::size_t due = request.question.reply_size + rtu_envelope;
  if (function == nullptr || !function->reads_values() || due > longest_rtu_frame)
    return Match::not_found;
  const std::size_t most = u16_at(bytes, 2) + 2U == request.question.reply_size ? due + 1 : due;
  for (std::size_t size = due - 1; size <= most; ++size) {
    if (std::min(size, read_request_size) > bytes.size()) return Match::needs_more;
    if (size >= read_request_size && crc16(bytes.first(read_request_size)) == 0) {
      const ByteView frame = bytes.first(read_request_size);
      const bool is_reply = window_.sender() == Role::reply || !reads_as_request(pdu_of(frame)) ||
                            expect_reply(request, conversation_.polls()).size == frame.size();
      if (!is_reply || size > frame.size() || conversation_.polls().knows(frame))
        return Match::not_found;
    }
    if (size > bytes.size()) return Match::needs_more;
    // The echo of a request that also writes can be just as long as its reply.
    if (crc16(bytes.first(size)) != 0 || PollMemory::key_of(bytes.first(size)) == request.key)
      continue;
    found_ = {.size = size, .possible = {.reply = true}};
    return Match::found;
  }
  return Match::not_found;
}

Framer::Match Framer::try_request(ByteView bytes, const Dialect* dialect, bool follows_frame) {
  const std::size_t length = pdu_length(Role::request, bytes.subspan(1), dialect);
  const std::size_t size = length + rtu_envelope;
  if (length == 0 || size > longest_rtu_frame) return Match::not_found;
  if (size > bytes.size()) return Match::needs_more;
  const ByteView frame = bytes.first(size);
  if (crc16(frame) != 0) return Match::not_found;

  const std::size_t as_reply = pdu_length(Role::reply, frame.subspan(1), dialect);
  const Roles possible{.request = true, .reply = as_reply == length};
  if (!conversation_.polls().knows(frame)) {
    // A first-time request must leave no other reading: a stray before it, or a reply and a zero.
    const bool doubtful = !follows_frame || is_stray(frame[0]) || frame.back() == 0 ||
                          as_reply == length + 1 ||
                          form_bits(pdu_of(frame), possible, dialect) <= 1;
    if (doubtful) return Match::not_found;
  }
  found_ = {.size = size, .possible = possible};
  return Match::found;
}

/// The slow path. True when there is something to cut: a frame, or junk that cannot become one.
bool Framer::search(Horizon horizon) {
  const std::size_t size = window_.bytes().size();
  std::size_t limit = size;
  if (horizon == Horizon::open) limit = size - std::min(size, evidence_reach);
  limit = std::min(limit, most_junk_held);
  if (searched_ < limit) scorer_.look(junk_run_, horizon != Horizon::open);

  std::size_t offset = searched_;
  for (; offset < limit; ++offset) {
    found_ = scorer_.frame_at(offset);
    if (found_) break;
    if (horizon == Horizon::quiet && scorer_.is_unfinished(offset)) break;
  }
  // What a pause did not settle is judged again when the rest has come.
  if (found_ || horizon != Horizon::quiet) searched_ = offset;
  return found_ || searched_ >= most_junk_held || (horizon == Horizon::closed && searched_ > 0);
}

/// Until the first byte is overdue, only a frame that begins with it is looked for.
bool Framer::search_overdue(const Ages& ages) {
  const std::size_t limit = ages.overdue ? std::min(ages.settled, most_junk_held) : 1;
  std::size_t offset = searched_;
  for (; offset < limit; ++offset) {
    if (const std::optional<Cut> cut = scorer_.frame_at(offset)) {
      if (offset + cut->size > ages.settled) return false;
      if (!scorer_.has_sure_end(offset, *cut, ages.settled)) break;
      found_ = cut;
      searched_ = offset;
      return true;
    }
    if (!ages.overdue || scorer_.may_run_past(offset, ages.stale)) break;
  }
  searched_ = std::max(searched_, std::min(offset, ages.stale));
  return searched_ > 0 && !junk_may_go_on();
}

/// Where no silence has ended it, junk may be a damaged reply that is still coming.
bool Framer::junk_may_go_on() const {
  return conversation_.awaited() != nullptr && junk_run_ == 0 && searched_ <= longest_rtu_frame &&
         end_of_burst(searched_ + 1) > searched_;
}

std::size_t Framer::end_of_burst(std::size_t limit) const {
  // Two drivers at once, or a bad contact, cost a reply whole characters and leave holes in it.
  const bool may_be_reply = conversation_.awaited() != nullptr && !is_stray(window_.bytes()[0]);
  const Nanos hole = may_be_reply ? longest_hole_characters * window_.line().character_time() : 0;
  return window_.next_silence(0, limit, hole);
}

Cut Framer::next_piece_of_junk() {
  const ByteView bytes = window_.bytes();
  Junk junk{.bytes = bytes.first(end_of_burst(std::min(searched_, longest_junk_record))),
            .sender = window_.sender()};
  if (found_ && found_->encoding == Encoding::rtu &&
      searched_ - junk.bytes.size() < shortest_rtu_frame) {
    junk.next = bytes.subspan(searched_, found_->size);
    junk.next_roles = found_->possible;
  }
  const bool ascii = history_.latest == Encoding::ascii ||
                     (history_.only != Encoding::rtu && starts_ascii_frame(bytes[0]) &&
                      damaged_ascii_size(junk.bytes) > 0);
  Cut cut = first_piece(junk, conversation_, ascii);
  if (cut.status == Status::noise) {
    cut.encoding = history_.latest;
    if (junk_run_ == 0 && cut.size < shortest_rtu_frame && is_stray(bytes[0])) {
      ++history_.strays;
      if (bytes[0] == 0) ++(window_.is_marked(0, 1) ? history_.marked_zeros : history_.plain_zeros);
    }
  }
  searched_ -= cut.size;
  junk_run_ += cut.size;
  return cut;
}

}  // namespace modtap
