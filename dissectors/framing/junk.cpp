#include "dissectors/framing/junk.hpp"

#include <algorithm>

#include "dissectors/framing/ascii.hpp"
#include "dissectors/framing/repair.hpp"
#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

/// A damaged frame is looked for behind this much noise.
constexpr std::size_t most_noise_before = 8;
constexpr std::size_t shortest_damaged_frame = 3;
/// How many bytes a frame may lose or gain and still be known by its length alone.
constexpr std::size_t length_slack = 4;
/// A copy with one wrong byte in so many is still known for a copy.
constexpr std::size_t bytes_for_each_error = 6;

Cut noise(std::size_t size) { return {.size = size, .status = Status::noise}; }

Cut damaged(std::size_t size, Role role, std::uint8_t unit, std::uint8_t code) {
  return {.size = size,
          .status = Status::damaged,
          .role = role,
          .unit = unit,
          .function = static_cast<std::uint8_t>(code & ~exception_bit)};
}

std::size_t leading_strays(ByteView bytes) {
  return static_cast<std::size_t>(std::find_if_not(bytes.begin(), bytes.end(), is_stray) -
                                  bytes.begin());
}

/// Whether `whole` has all the bytes of `part`, in their order.
bool is_subsequence(ByteView part, ByteView whole) {
  for (const std::uint8_t byte : whole) {
    if (!part.empty() && byte == part.front()) part = part.subspan(1);
  }
  return part.empty();
}

class JunkCutter {
 public:
  JunkCutter(const Junk& junk, const Conversation& conversation)
      : junk_(junk), conversation_(conversation), request_(conversation.awaited()) {
    // If the next good frame is the reply, these bytes are not.
    if (request_ != nullptr && (junk.sender == Role::request || next_answers(*request_)))
      request_ = nullptr;
    if (request_ != nullptr) expected_ = expect_reply(*request_, conversation.polls());
  }

  [[nodiscard]] Cut first() const {
    const ByteView bytes = junk_.bytes;
    for (std::size_t at = 0; at <= most_noise_before && at + 2 <= bytes.size(); ++at) {
      std::optional<Cut> cut = as_echo(bytes.subspan(at));
      if (!cut) cut = by_head(bytes.subspan(at));
      if (cut) return at == 0 ? *cut : before_head(at);
      // Further in, two bytes that look like a head are more probably data of a reply without one.
      // A program that reads a fixed length gets such a size whatever it begins with.
      if (at >= 2 && may_be_request() && fits_reply(bytes.size()) &&
          !fits_reply(bytes.size() - at - 1))
        break;
    }
    if (const std::size_t at = distant_reply_head()) return noise(at);
    return by_length(bytes.first(size_before_last_request()));
  }

 private:
  [[nodiscard]] bool next_answers(const OpenRequest& request) const {
    if (junk_.next.empty() || !junk_.next_roles.reply || junk_.next[0] != request.question.unit) {
      return false;
    }
    // A frame that may be either is the reply only if these bytes bear no likeness to it.
    const bool alike =
        differing_bytes(junk_.next, junk_.bytes) <= junk_.next.size() / 2 ||
        (junk_.bytes.size() >= 4 && same_bytes(junk_.bytes.last(2), junk_.next.last(2)));
    return fit_of(request.question, pdu_of(junk_.next)) == Fit::exact &&
           !(junk_.next_roles.request && alike);
  }

  [[nodiscard]] bool next_is_orphan() const {
    // Where no request has ever been heard, the tap may be on the replies alone.
    return !junk_.next.empty() && !junk_.next_roles.request && !conversation_.polls().empty() &&
           conversation_.best_fit(junk_.next[0], pdu_of(junk_.next)) == Fit::none;
  }

  [[nodiscard]] Cut before_head(std::size_t size) const {
    return may_be_request() && fits_reply(size) && leading_strays(junk_.bytes) < size
               ? as_reply(size)
               : noise(size);
  }

  [[nodiscard]] Cut as_reply(std::size_t size) const {
    return damaged(size, Role::reply, request_->question.unit, request_->question.function);
  }

  [[nodiscard]] bool fits_reply(std::size_t size) const {
    return request_ != nullptr && size >= shortest_damaged_frame && expected_.size != 0 &&
           size + length_slack >= expected_.size && size <= expected_.size + 1;
  }

  [[nodiscard]] bool may_be_request() const { return junk_.sender != Role::reply; }

  /// The latest request from the receiving side, as far as it goes or with a few bytes changed.
  [[nodiscard]] std::optional<Cut> as_echo(ByteView bytes) const {
    const OpenRequest* const latest = conversation_.latest();
    const PollMemory::Poll* const poll =
        latest != nullptr && !may_be_request() ? conversation_.polls().find(latest->key) : nullptr;
    if (poll == nullptr) return std::nullopt;
    const std::size_t size = std::min(poll->request.size(), bytes.size());
    const ExpectedReply expected = expect_reply(*latest, conversation_.polls());
    const ByteView head = slice(expected.head, 0, size);
    // A reply begins as its request does, so a copy shows only where the two part.
    const bool may_be_reply = head.size() > 2 && same_bytes(head, bytes.first(head.size()));
    if (size < shortest_rtu_frame || may_be_reply || bytes[1] >= exception_bit) return std::nullopt;
    const ByteView request = poll->request;
    if (differing_bytes(bytes.first(size), request) > size / bytes_for_each_error) {
      // Bytes may also have been doubled or lost on the way.
      const bool alike =
          bytes.size() > request.size()
              ? bytes.size() <= request.size() + length_slack && is_subsequence(request, bytes)
              : size + 2 >= request.size() && is_subsequence(bytes, request);
      return alike ? std::optional(damaged(bytes.size(), Role::echo, request[0], request[1]))
                   : std::nullopt;
    }
    return damaged(size, Role::echo, poll->request[0], poll->request[1]);
  }

  [[nodiscard]] bool is_reply_head(ByteView bytes) const {
    if (request_ == nullptr || (bytes[1] & ~exception_bit) != request_->question.function)
      return false;
    const std::uint8_t asked = request_->question.unit;
    // Some devices take a catch-all address, and answer under their own.
    return bytes[0] == asked ||
           (!conversation_.has_answered(asked) && conversation_.has_answered(bytes[0]) &&
            expected_.head.size() > 2 && u8_at(bytes, 2) == expected_.head[2]);
  }

  /// A floating line can put any amount of junk before a reply. Three bytes of its head are too
  /// many to come by chance. Gives 0 if there is no such head.
  [[nodiscard]] std::size_t distant_reply_head() const {
    if (expected_.head.size() < 3 || fits_reply(junk_.bytes.size())) return 0;
    const std::size_t at = as_text(junk_.bytes).find(as_text(expected_.head), 1);
    return at == std::string_view::npos ? 0 : at;
  }

  /// A vendor's request that came only once may have been junk with a good CRC by chance.
  [[nodiscard]] const PollMemory::Poll* poll_resembling(ByteView bytes) const {
    const PollMemory::Poll* const poll = conversation_.polls().resembling_start(bytes);
    const bool is_doubtful =
        poll != nullptr && poll->times == 1 && find_function(u8_at(poll->request, 1)) == nullptr;
    return is_doubtful ? nullptr : poll;
  }

  /// A frame that is known by how it begins.
  [[nodiscard]] std::optional<Cut> by_head(ByteView bytes) const {
    if (!may_be_request())
      return is_reply_head(bytes) ? std::optional(as_reply(reply_size(bytes))) : by_rule(bytes);
    // A damaged request is seldom answered, so what has the shape of a request is the next one.
    if (request_ != nullptr && !request_->intact && find_function(bytes[1]) != nullptr &&
        rule_size(Role::request, bytes) == bytes.size()) {
      return damaged(bytes.size(), Role::request, bytes[0], bytes[1]);
    }
    const PollMemory::Poll* const poll = poll_resembling(bytes);
    // A retry begins as the reply would, up to the byte count.
    const bool is_retry = poll != nullptr && differing_bytes(expected_.head, bytes) > 0 &&
                          request_ != nullptr && request_->question.echoed_size == 0;
    if (is_reply_head(bytes) && !is_retry) return as_reply(reply_size(bytes));
    if (poll != nullptr && !(fits_reply(bytes.size()) && request_->question.echoed_size > 0)) {
      const std::size_t size = std::min(poll->request.size(), bytes.size());
      return damaged(size, Role::request, poll->request[0], poll->request[1]);
    }
    return by_rule(bytes);
  }

  [[nodiscard]] std::size_t reply_size(ByteView bytes) const {
    std::size_t size =
        bytes[1] >= exception_bit && bytes.size() < expected_.size ? 5 : expected_.size;
    if (size == 0) size = rule_size(Role::reply, bytes);
    if (size == 0 || size >= bytes.size()) return std::min(bytes.size(), longest_rtu_frame);
    // Colliding or mistimed characters can make a frame a little longer.
    const ByteView rest = bytes.subspan(size);
    return rest.size() < shortest_damaged_frame && leading_strays(rest) < rest.size() &&
                   !find_mending_bit(bytes.first(size))
               ? bytes.size()
               : size;
  }

  [[nodiscard]] std::size_t rule_size(Role role, ByteView bytes) const {
    const std::size_t length = pdu_length(role, bytes.subspan(1), conversation_.dialect(bytes[0]));
    return length == 0 ? 0 : length + rtu_envelope;
  }

  /// A frame that nothing foretold: a public function, about as long as its rule says.
  [[nodiscard]] std::optional<Cut> by_rule(ByteView bytes) const {
    const auto function = static_cast<std::uint8_t>(bytes[1] & ~exception_bit);
    if (find_function(function) == nullptr || bytes.size() < shortest_rtu_frame)
      return std::nullopt;
    const bool known_unit = conversation_.has_heard_of(bytes[0]) && !is_stray(bytes[0]);
    const bool whole_junk = bytes.size() == junk_.bytes.size();
    if (request_ != nullptr &&
        (!whole_junk || fits_reply(bytes.size()) || bytes[0] == request_->question.unit))
      return std::nullopt;
    for (const Role role : {Role::request, Role::reply}) {
      const std::size_t size = rule_size(role, bytes);
      const bool its_side = junk_.sender == Role::unknown || junk_.sender == role;
      if (its_side && size == bytes.size() && (known_unit || whole_junk)) {
        return damaged(size, role, bytes[0], function);
      }
    }
    const std::size_t size = rule_size(Role::request, bytes);
    if (!may_be_request() || !known_unit || size == 0 || !conversation_.has_seen_function(function))
      return std::nullopt;
    return damaged(std::min(size, bytes.size()), Role::request, bytes[0], function);
  }

  /// Leaves a damaged request at the very end for the next piece.
  [[nodiscard]] std::size_t size_before_last_request() const {
    constexpr std::size_t usual_request = 8;
    const ByteView bytes = junk_.bytes;
    if (bytes.size() <= usual_request || !may_be_request()) return bytes.size();
    const PollMemory::Poll* poll =
        conversation_.polls().resembling_start(bytes.last(usual_request));
    return poll != nullptr ? bytes.size() - usual_request : bytes.size();
  }

  /// A frame whose head is gone is known by its place in the conversation and its length.
  [[nodiscard]] Cut by_length(ByteView bytes) const {
    const std::size_t size = bytes.size();
    if (leading_strays(bytes) == size) return noise(size);
    if (size < shortest_damaged_frame) {
      const bool begins_reply = !may_be_request() && request_ != nullptr && size == 1 &&
                                bytes[0] == request_->question.unit;
      return begins_reply ? as_reply(size) : noise(size);
    }
    const PollMemory::Poll* const poll =
        may_be_request() ? conversation_.polls().with_same_end(bytes) : nullptr;
    if (fits_reply(size) && (poll == nullptr || request_->question.echoed_size > 0)) {
      return as_reply(size);
    }
    if (poll != nullptr && size <= poll->request.size() + 1) {
      return damaged(size, Role::request, poll->request[0], poll->request[1]);
    }
    if (request_ != nullptr) {
      if (const std::size_t reply = garbled_reply_size(bytes)) return as_reply(reply);
    }
    if (may_be_request() && next_is_orphan() && size >= shortest_rtu_frame &&
        size <= longest_rtu_frame) {
      return damaged(size, Role::request, junk_.next[0], junk_.next[1]);
    }
    return noise(size);
  }

  /// Where a reply is due from a unit that is known to answer, much less likeness will do.
  [[nodiscard]] std::size_t garbled_reply_size(ByteView bytes) const {
    const std::uint8_t unit = request_->question.unit;
    // A wrong clock spoils the high bits first, and a twin clears some. Neither may ever let one
    // good reply through. A stray byte would fit any address in that way, so it shows nothing.
    const bool about_right = (((bytes[0] ^ unit) & 0x1F) == 0 || (bytes[0] | unit) == unit) &&
                             !is_stray(bytes[0]) && bytes.size() <= expected_.size + length_slack;
    if (!conversation_.has_answered(unit) && bytes[0] != unit && !about_right) return 0;
    if (expected_.size == 0)
      return bytes.size() >= 5 ? std::min(bytes.size(), longest_rtu_frame) : 0;
    if (bytes.size() * 2 < expected_.size) return bytes[0] == unit ? bytes.size() : 0;
    const bool strays_follow = leading_strays(slice(bytes, expected_.size)) > 0;
    return bytes.size() > expected_.size + length_slack || strays_follow ? expected_.size
                                                                         : bytes.size();
  }

  const Junk& junk_;
  const Conversation& conversation_;
  const OpenRequest* request_;  ///< the one whose reply these bytes may be
  ExpectedReply expected_;
};

Cut damaged_ascii(ByteView frame, const Conversation& conversation) {
  Bytes binary;
  if (starts_ascii_frame(frame[0])) decode_ascii_frame(frame, binary);
  Cut cut{.size = frame.size(), .status = Status::damaged};
  const OpenRequest* const request = conversation.awaited();
  const PollMemory::Poll* const poll = conversation.polls().resembling_start(frame);
  if (request != nullptr && (poll == nullptr || request->question.echoed_size > 0)) {
    cut = damaged(frame.size(), Role::reply, request->question.unit, request->question.function);
  } else {
    if (poll != nullptr) decode_ascii_frame(poll->request, binary);
    if (binary.size() >= 2) cut = damaged(frame.size(), Role::request, binary[0], binary[1]);
  }
  cut.encoding = Encoding::ascii;
  return cut;
}

}  // namespace

Cut first_piece(const Junk& junk, const Conversation& conversation, bool may_be_ascii) {
  if (junk.bytes.size() < 2 && (may_be_ascii || junk.sender != Role::reply))
    return noise(junk.bytes.size());
  if (may_be_ascii) {
    if (const std::size_t size = damaged_ascii_size(junk.bytes)) {
      return damaged_ascii(junk.bytes.first(size), conversation);
    }
    const auto colon = std::find_if(junk.bytes.begin() + 1, junk.bytes.end(), starts_ascii_frame);
    return noise(static_cast<std::size_t>(colon - junk.bytes.begin()));
  }
  return JunkCutter(junk, conversation).first();
}

}  // namespace modtap
