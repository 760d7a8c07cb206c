// Puts the segments of one TCP connection back in order, as a mirror port delivers them.
//
// A segment waits until the bytes before it have been delivered, and also the bytes that it
// acknowledges, so a reply never overtakes its request. A hole is given up as lost after a short
// wait if the other side has acknowledged it, since nobody will send it again, and after a long
// wait otherwise.
#pragma once

#include <memory>
#include <optional>

#include "dissectors/network/packet.hpp"

namespace modtap {

/// One end of a connection, as a sender: 0 or 1.
using Side = std::uint8_t;
constexpr Side opposite(Side side) { return side == 0 ? 1 : 0; }

class StreamReceiver {
 public:
  virtual ~StreamReceiver() = default;
  virtual void on_bytes(Side side, Nanos time, ByteView bytes) = 0;
  /// `size` bytes were sent here that the capture does not have.
  virtual void on_gap(Side side, Nanos time, std::uint32_t size) = 0;
};

/// A connection holds back no more than this; past it, its oldest hole counts as lost.
constexpr std::size_t most_held_segments = 512;
constexpr std::size_t most_held_bytes = std::size_t{256} * 1024;

class TcpReassembler {
 public:
  TcpReassembler();
  TcpReassembler(TcpReassembler&& other) noexcept;
  TcpReassembler& operator=(TcpReassembler&& other) noexcept;
  ~TcpReassembler();

  /// Whether the segment belongs to a later connection between the same ports.
  [[nodiscard]] bool is_stranger(Side side, const Segment& segment) const {
    const Direction& own = directions_[side];
    if (!own.started || segment.has(tcp_flag::reset)) return false;
    if (segment.has(tcp_flag::syn)) return segment.sequence + 1 != own.first;
    return !is_near(segment.sequence, own.next);
  }

  /// Header prediction: takes a segment that simply carries the next bytes of an open connection,
  /// as nearly all do. The caller then delivers its payload. False if it must go to `add`.
  bool take_if_next(Side side, const Segment& segment) {
    Direction& own = directions_[side];
    Direction& peer = directions_[opposite(side)];
    constexpr std::uint8_t others = tcp_flag::syn | tcp_flag::fin | tcp_flag::reset;
    if (segment.has(others) || !segment.has(tcp_flag::ack) || segment.missing != 0 || backlog_ ||
        !own.started || own.ended || !peer.started || segment.sequence != own.next ||
        segment.acknowledged != peer.next) {
      return false;
    }
    if (is_after(peer.next, peer.acknowledged)) peer.acknowledged = peer.next;
    own.next += static_cast<std::uint32_t>(segment.payload.size());
    return true;
  }
  void add(Side side, Nanos time, const Segment& segment, StreamReceiver& receiver);
  /// Gives up the holes that have been open too long by `now`, or all of them without it.
  void expire(std::optional<Nanos> now, StreamReceiver& receiver);

  /// The side's stream is known from its first byte.
  [[nodiscard]] bool saw_opening(Side side) const { return directions_[side].opened; }
  /// Whether all of the segment's data has been delivered before.
  [[nodiscard]] bool is_repeat(Side side, const Segment& segment) const {
    const auto end = segment.sequence + static_cast<std::uint32_t>(segment.payload.size());
    return !is_after(end, directions_[side].next) && !segment.payload.empty() &&
           directions_[side].started;
  }
  /// The sequence number that the side's next new byte will have, once it has sent any.
  [[nodiscard]] std::optional<std::uint32_t> next_sequence(Side side) const {
    return directions_[side].started ? std::optional(directions_[side].next) : std::nullopt;
  }
  /// The side has sent more than its SYN.
  [[nodiscard]] bool has_advanced(Side side) const {
    return directions_[side].next != directions_[side].first;
  }
  [[nodiscard]] bool has_ended(Side side) const { return directions_[side].ended; }
  [[nodiscard]] bool is_closed() const { return directions_[0].ended && directions_[1].ended; }
  [[nodiscard]] bool is_waiting() const { return backlog_ != nullptr; }
  [[nodiscard]] std::size_t footprint() const { return backlog_ ? backlog_footprint() : 0; }

 private:
  struct Direction {
    std::uint32_t first = 0;
    std::uint32_t next = 0;
    std::uint32_t acknowledged = 0;
    bool started = false;
    bool opened = false;
    bool ended = false;
  };
  struct Piece;
  struct Backlog;

  /// Sequence numbers wrap.
  static bool is_after(std::uint32_t a, std::uint32_t b) {
    return static_cast<std::int32_t>(a - b) > 0;
  }
  /// No Modbus connection has a window as wide as this.
  static bool is_near(std::uint32_t a, std::uint32_t b) {
    constexpr std::uint32_t reach = 1U << 24U;
    return a - b + reach < 2 * reach;
  }

  [[nodiscard]] bool follows_on(Side side, const Piece& piece) const;
  [[nodiscard]] bool awaits_peer(Side side, const Piece& piece) const;
  [[nodiscard]] std::optional<std::uint32_t> end_of_hole(Side side) const;
  [[nodiscard]] std::optional<Side> side_to_release() const;
  [[nodiscard]] std::size_t backlog_footprint() const;
  void deliver(Side side, const Piece& piece, StreamReceiver& receiver);
  void hold(Side side, const Piece& piece);
  void release(StreamReceiver& receiver);
  bool skip_hole(std::optional<Nanos> now, StreamReceiver& receiver);

  std::array<Direction, 2> directions_;
  std::unique_ptr<Backlog> backlog_;  // null while all is in order
};

}  // namespace modtap
