// The requests that a master has sent, and what each was last answered with.
#pragma once

#include <unordered_map>

#include "dissectors/base/bytes.hpp"

namespace modtap {

/// Polling repeats, so this is where a damaged frame finds its original.
class PollMemory {
 public:
  using Key = std::uint64_t;

  struct Poll {
    Bytes request;
    Bytes reply;  ///< the last good one, if any
    std::uint32_t times = 0;
    bool reply_size_repeats = false;  ///< the good reply before that one was as long
  };

  static Key key_of(ByteView request);

  /// The reference lasts until the next call.
  Poll& remember(Key key, ByteView request);
  [[nodiscard]] const Poll* find(Key key) const;
  Poll* find(Key key);
  [[nodiscard]] bool knows(ByteView request) const { return find(key_of(request)) != nullptr; }

  [[nodiscard]] bool empty() const { return polls_.empty(); }
  /// The request that `bytes` begin with, but for a few changed bytes.
  [[nodiscard]] const Poll* resembling_start(ByteView bytes) const;
  /// The request whose last four bytes `bytes` end with.
  [[nodiscard]] const Poll* with_same_end(ByteView bytes) const;

 private:
  void make_room();

  std::unordered_map<Key, Poll> polls_;
  std::vector<const Poll*> recent_;  ///< the few that a damaged frame is compared with
  std::size_t next_recent_ = 0;
};

/// How many of the bytes of `original` differ in `bytes`, or are missing there.
std::size_t differing_bytes(ByteView original, ByteView bytes);

}  // namespace modtap
