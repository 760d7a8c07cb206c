#include "dissectors/network/tcp_reassembler.hpp"

#include <algorithm>
#include <deque>

namespace modtap {
namespace {

constexpr Nanos wait_for_mirror = 500 * millisecond;
constexpr Nanos wait_for_retransmission = 4 * second;

}  // namespace

struct TcpReassembler::Piece {
  Nanos time = 0;
  std::uint32_t sequence = 0;
  std::optional<std::uint32_t> acknowledged;
  ByteView bytes;
  std::uint32_t missing = 0;
  bool fin = false;

  [[nodiscard]] std::uint32_t end() const {
    return sequence + static_cast<std::uint32_t>(bytes.size()) + missing + (fin ? 1 : 0);
  }
};

struct TcpReassembler::Backlog {
  struct Held {
    Piece piece;
    Bytes copy;
  };

  [[nodiscard]] const Piece* front(Side side) const {
    return queues[side].empty() ? nullptr : &queues[side].front().piece;
  }
  [[nodiscard]] std::size_t segments() const { return queues[0].size() + queues[1].size(); }
  [[nodiscard]] Nanos waiting_since() const {
    return std::min(front(0) != nullptr ? front(0)->time : latest_time,
                    front(1) != nullptr ? front(1)->time : latest_time);
  }

  std::array<std::deque<Held>, 2> queues;  // by sequence number
  std::size_t bytes = 0;
};

TcpReassembler::TcpReassembler() = default;
TcpReassembler::TcpReassembler(TcpReassembler&& other) noexcept = default;
TcpReassembler& TcpReassembler::operator=(TcpReassembler&& other) noexcept = default;
TcpReassembler::~TcpReassembler() = default;

void TcpReassembler::add(Side side, Nanos time, const Segment& segment, StreamReceiver& receiver) {
  const bool syn = segment.has(tcp_flag::syn);
  Piece piece{time,
              segment.sequence + (syn ? 1 : 0),
              std::nullopt,
              segment.payload,
              segment.missing,
              segment.has(tcp_flag::fin)};

  Direction& peer = directions_[opposite(side)];
  if (segment.has(tcp_flag::ack) && peer.started && is_near(segment.acknowledged, peer.next)) {
    piece.acknowledged = segment.acknowledged;
    if (is_after(segment.acknowledged, peer.acknowledged)) peer.acknowledged = segment.acknowledged;
  }

  Direction& own = directions_[side];
  if (!own.started) {
    // A bare acknowledgement may be a keepalive, whose number is one too low.
    if (!syn && piece.end() == piece.sequence) return;
    own = {piece.sequence, piece.sequence, piece.sequence, true, syn, false};
  }

  if (!backlog_ && follows_on(side, piece) && !awaits_peer(side, piece)) {
    return deliver(side, piece, receiver);
  }
  hold(side, piece);
  release(receiver);
  while (backlog_ &&
         (backlog_->segments() > most_held_segments || backlog_->bytes > most_held_bytes)) {
    skip_hole(std::nullopt, receiver);
  }
}

void TcpReassembler::expire(std::optional<Nanos> now, StreamReceiver& receiver) {
  while (backlog_ && skip_hole(now, receiver)) {
  }
}

bool TcpReassembler::follows_on(Side side, const Piece& piece) const {
  return !is_after(piece.sequence, directions_[side].next);
}

bool TcpReassembler::awaits_peer(Side side, const Piece& piece) const {
  return piece.acknowledged && is_after(*piece.acknowledged, directions_[opposite(side)].next);
}

void TcpReassembler::deliver(Side side, const Piece& piece, StreamReceiver& receiver) {
  Direction& own = directions_[side];
  if (!is_after(piece.end(), own.next)) return;
  const std::size_t repeated = own.next - piece.sequence;
  const ByteView fresh = slice(piece.bytes, repeated);
  const std::size_t missing = piece.bytes.size() + piece.missing - repeated - fresh.size();
  own.next = piece.end();
  own.ended = piece.fin;
  if (!fresh.empty()) receiver.on_bytes(side, piece.time, fresh);
  if (missing > 0) receiver.on_gap(side, piece.time, static_cast<std::uint32_t>(missing));
}

void TcpReassembler::hold(Side side, const Piece& piece) {
  if (!backlog_) backlog_ = std::make_unique<Backlog>();
  auto& queue = backlog_->queues[side];
  // A segment with nothing new only shows that there is a hole, and one such is enough.
  const bool brings_nothing =
      piece.end() == piece.sequence || !is_after(piece.end(), directions_[side].next);
  if (brings_nothing && !queue.empty()) return;

  auto place = queue.end();
  while (place != queue.begin() && is_after(std::prev(place)->piece.sequence, piece.sequence)) {
    --place;
  }
  place = queue.insert(place, {piece, Bytes(piece.bytes.begin(), piece.bytes.end())});
  place->piece.bytes = place->copy;
  backlog_->bytes += piece.bytes.size();
}

std::optional<Side> TcpReassembler::side_to_release() const {
  std::array<bool, 2> in_turn{};
  for (const Side side : {Side{0}, Side{1}}) {
    const Piece* const piece = backlog_->front(side);
    in_turn[side] = piece != nullptr && follows_on(side, *piece);
    if (in_turn[side] && !awaits_peer(side, *piece)) return side;
  }
  if (!in_turn[0] || !in_turn[1]) return std::nullopt;
  // Each waits for the other, as happens when a retransmission acknowledges its own answer. It was
  // captured later, and was first sent earlier.
  return backlog_->front(0)->time > backlog_->front(1)->time ? 0 : 1;
}

void TcpReassembler::release(StreamReceiver& receiver) {
  while (const std::optional<Side> side = side_to_release()) {
    auto& queue = backlog_->queues[*side];
    const Backlog::Held held = std::move(queue.front());
    queue.pop_front();
    backlog_->bytes -= held.copy.size();
    deliver(*side, held.piece, receiver);
  }
  if (backlog_->segments() == 0) backlog_.reset();
}

/// How far the side's stream must jump for a held segment to go on.
std::optional<std::uint32_t> TcpReassembler::end_of_hole(Side side) const {
  const Piece* const own = backlog_->front(side);
  if (own != nullptr && follows_on(side, *own)) return std::nullopt;
  const Piece* const peer = backlog_->front(opposite(side));
  const bool peer_waits = peer != nullptr && awaits_peer(opposite(side), *peer);
  if (peer_waits && (own == nullptr || is_after(own->sequence, *peer->acknowledged))) {
    return peer->acknowledged;
  }
  return own != nullptr ? std::optional(own->sequence) : std::nullopt;
}

bool TcpReassembler::skip_hole(std::optional<Nanos> now, StreamReceiver& receiver) {
  const Nanos since = backlog_->waiting_since();
  for (const Side side : {Side{0}, Side{1}}) {
    Direction& own = directions_[side];
    const std::optional<std::uint32_t> end = end_of_hole(side);
    const Nanos wait =
        is_after(own.acknowledged, own.next) ? wait_for_mirror : wait_for_retransmission;
    if (!end || (now && *now - since < wait)) continue;
    const std::uint32_t size = *end - own.next;
    own.next = *end;
    if (!own.ended) receiver.on_gap(side, since, size);
    release(receiver);
    return true;
  }
  return false;
}

std::size_t TcpReassembler::backlog_footprint() const {
  constexpr std::size_t two_empty_deques = 1280;
  constexpr std::size_t per_segment = sizeof(Backlog::Held) + 32;
  return sizeof(Backlog) + two_empty_deques + backlog_->segments() * per_segment + backlog_->bytes;
}

}  // namespace modtap
