#include "dissectors/framing/repair.hpp"

#include <algorithm>

#include "dissectors/framing/crc.hpp"
#include "dissectors/modbus/functions.hpp"

namespace modtap {
namespace {

/// A driver that comes on late loses a few characters, and the UART a few more to find its step.
constexpr std::size_t longest_lost_head = 8;

Original proven(Bytes bytes) {
  const std::size_t size = bytes.size();
  return {std::move(bytes), true, size};
}

/// The first `size` - 1 bytes, if they end in the first byte of their own CRC.
std::optional<Bytes> with_last_byte_restored(ByteView damaged, std::size_t size) {
  if (size < 4 || damaged.size() + 1 < size || damaged.size() > size) return std::nullopt;
  Bytes whole = with_crc(damaged.first(size - 2));
  if (whole[size - 2] != damaged[size - 2]) return std::nullopt;
  return whole;
}

/// The start of `model` joined to the end of `damaged`, if some such join has a good CRC.
std::optional<Bytes> with_head_restored(ByteView damaged, ByteView model, std::size_t size) {
  for (std::size_t lost = 1; lost <= std::min(model.size(), longest_lost_head); ++lost) {
    if (lost + 2 > size || size - lost > damaged.size()) continue;
    const ByteView tail = damaged.last(size - lost);
    if (crc16(tail, crc16(model.first(lost))) != 0) continue;
    Bytes whole(model.begin(), model.begin() + static_cast<std::ptrdiff_t>(lost));
    append(whole, tail);
    return whole;
  }
  return std::nullopt;
}

std::optional<Bytes> with_bit_mended(ByteView damaged) {
  const std::optional<std::size_t> bit = find_mending_bit(damaged);
  if (!bit) return std::nullopt;
  Bytes whole(damaged.begin(), damaged.end());
  whole[*bit / 8] ^= static_cast<std::uint8_t>(1U << *bit % 8);
  return whole;
}

bool ends_alike(ByteView a, ByteView b) {
  return a.size() >= 2 && b.size() >= 2 && same_bytes(a.last(2), b.last(2));
}

Original original_reply(ByteView damaged, const OpenRequest& request, const PollMemory& polls) {
  const ExpectedReply expected = expect_reply(request, polls);
  const Bytes refusal_head{request.question.unit,
                           static_cast<std::uint8_t>(request.question.function | exception_bit)};
  const bool refusal = damaged.size() <= 5 && same_bytes(slice(damaged, 0, 2), refusal_head);
  std::size_t size = refusal ? 5 : expected.size;
  if (size == 0) size = damaged.size();

  if (auto whole = with_last_byte_restored(damaged, size)) return proven(std::move(*whole));
  if (damaged.size() == size) {
    if (auto whole = with_bit_mended(damaged)) return proven(std::move(*whole));
  }
  const ByteView model = expected.previous.size() == size ? expected.previous : expected.head;
  if (auto whole = with_head_restored(damaged, model, size)) return proven(std::move(*whole));
  if (auto whole = with_head_restored(damaged, refusal_head, 5); whole && damaged.size() <= 6) {
    return proven(std::move(*whole));
  }
  if (expected.previous.size() != size) return {.size = size};
  return {Bytes(model.begin(), model.end()), ends_alike(damaged, model), size};
}

Original original_request(ByteView damaged, const PollMemory& polls) {
  const PollMemory::Poll* poll = polls.resembling_start(damaged);
  if (poll == nullptr) poll = polls.with_same_end(damaged);
  if (poll != nullptr) return proven(poll->request);
  const std::size_t size = pdu_length(Role::request, slice(damaged, 1), nullptr) + 3;
  if (auto whole = with_last_byte_restored(damaged, size)) return proven(std::move(*whole));
  if (auto whole = with_bit_mended(damaged)) return proven(std::move(*whole));
  return {};
}

}  // namespace

std::optional<std::size_t> find_mending_bit(ByteView frame) {
  // A wrong bit leaves a remainder that depends only on its distance from the end.
  const unsigned remainder = crc16(frame);
  unsigned of_this_bit = crc_polynomial;
  for (std::size_t bit = frame.size() * 8; bit-- > 0;) {
    if (of_this_bit == remainder) return bit;
    of_this_bit = of_this_bit >> 1U ^ ((of_this_bit & 1U) != 0 ? crc_polynomial : 0U);
  }
  return std::nullopt;
}

ExpectedReply expect_reply(const OpenRequest& request, const PollMemory& polls) {
  const Question& question = request.question;
  ExpectedReply expected{.head = {question.unit, question.function}};
  const PollMemory::Poll* const poll = polls.find(request.key);
  if (poll != nullptr) expected.previous = poll->reply;
  if (question.reply_size != 0 && question.reply_size <= longest_pdu) {
    expected.size = question.reply_size + 3U;
  }
  const Function* function = find_function(question.function);
  if (function != nullptr && function->reads_values() && expected.size != 0) {
    expected.head.push_back(static_cast<std::uint8_t>(question.reply_size - 2));
  }
  append(expected.head, ByteView(question.echoed).first(question.echoed_size));
  // A device that bends the rule bends it the same way each time. One reply of another size may
  // have been a part of a damaged one, with a good CRC by chance.
  if (poll != nullptr && u8_at(poll->reply, 1) == question.function &&
      (expected.size == 0 || poll->reply_size_repeats)) {
    expected.size = poll->reply.size();
  }
  return expected;
}

Original find_original(ByteView damaged, Role role, const Conversation& conversation) {
  if (role == Role::echo && conversation.latest() != nullptr) {
    if (const auto* poll = conversation.polls().find(conversation.latest()->key))
      return proven(poll->request);
  }
  if (role == Role::request) return original_request(damaged, conversation.polls());
  if (const OpenRequest* request = conversation.awaited();
      request != nullptr && role == Role::reply) {
    return original_reply(damaged, *request, conversation.polls());
  }
  if (auto whole = with_bit_mended(damaged)) return proven(std::move(*whole));
  return {};
}

}  // namespace modtap
