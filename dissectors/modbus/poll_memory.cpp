#include "dissectors/modbus/poll_memory.hpp"

#include <algorithm>
#include <cstring>

namespace modtap {
namespace {

constexpr std::size_t most_polls = 1024;
constexpr std::size_t most_recent_polls = 64;

}  // namespace

PollMemory::Key PollMemory::key_of(ByteView request) {
  if (request.size() != sizeof(Key)) return std::hash<std::string_view>{}(as_text(request));
  Key key = 0;  // most requests are their own key
  std::memcpy(&key, request.data(), sizeof key);
  return key;
}

PollMemory::Poll& PollMemory::remember(Key key, ByteView request) {
  Poll* poll = find(key);
  if (poll == nullptr) {
    if (polls_.size() == most_polls) make_room();
    poll = &polls_[key];
    poll->request.assign(request.begin(), request.end());
    if (recent_.size() < most_recent_polls) recent_.push_back(nullptr);
    recent_[next_recent_++ % most_recent_polls] = poll;
  }
  if (poll->times < UINT32_MAX) ++poll->times;
  return *poll;
}

const PollMemory::Poll* PollMemory::find(Key key) const {
  const auto found = polls_.find(key);
  return found == polls_.end() ? nullptr : &found->second;
}

PollMemory::Poll* PollMemory::find(Key key) {
  const auto found = polls_.find(key);
  return found == polls_.end() ? nullptr : &found->second;
}

const PollMemory::Poll* PollMemory::resembling_start(ByteView bytes) const {
  const Poll* best = nullptr;
  std::size_t fewest = SIZE_MAX;
  for (const Poll* poll : recent_) {
    const std::size_t size = poll->request.size();
    const bool shares_an_end =
        u8_at(bytes, 0) == poll->request.front() || u8_at(bytes, size - 1) == poll->request.back();
    if (!shares_an_end) continue;
    const std::size_t differing = differing_bytes(poll->request, bytes);
    if (differing <= size / 4 && differing < fewest) {
      fewest = differing;
      best = poll;
    }
  }
  return best;
}

const PollMemory::Poll* PollMemory::with_same_end(ByteView bytes) const {
  constexpr std::size_t end_size = 4;
  if (bytes.size() < end_size) return nullptr;
  const auto found = std::find_if(recent_.begin(), recent_.end(), [&](const Poll* poll) {
    // A request that was logged without its checksum can be shorter than that.
    return as_text(poll->request).ends_with(as_text(bytes.last(end_size)));
  });
  return found == recent_.end() ? nullptr : *found;
}

/// Requests that were sent once are the least likely to come again.
void PollMemory::make_room() {
  std::erase_if(polls_, [](const auto& entry) { return entry.second.times == 1; });
  if (polls_.size() > most_polls * 3 / 4) polls_.clear();
  recent_.clear();
  for (const auto& [key, poll] : polls_) {
    if (recent_.size() < most_recent_polls) recent_.push_back(&poll);
  }
  next_recent_ = recent_.size();
}

std::size_t differing_bytes(ByteView original, ByteView bytes) {
  const std::size_t shared = std::min(original.size(), bytes.size());
  std::size_t differing = original.size() - shared;
  for (std::size_t i = 0; i < shared; ++i) differing += original[i] == bytes[i] ? 0U : 1U;
  return differing;
}

}  // namespace modtap
