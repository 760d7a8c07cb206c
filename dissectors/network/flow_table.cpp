#include "dissectors/network/flow_table.hpp"

#include <fmt/format.h>

#include <utility>

namespace modtap {
namespace {

constexpr unsigned bucket_bits = 15;  // a full table has two flows in a bucket
constexpr Nanos timer_period = 50 * millisecond;

}  // namespace

void FlowTable::Queue::push(Slot& slot) {
  slot.older = newest;
  slot.newer = nullptr;
  (newest != nullptr ? newest->newer : oldest) = &slot;
  newest = &slot;
  ++size;
}

void FlowTable::Queue::remove(Slot& slot) {
  (slot.older != nullptr ? slot.older->newer : oldest) = slot.newer;
  (slot.newer != nullptr ? slot.newer->older : newest) = slot.older;
  --size;
}

FlowTable::FlowTable(ServerTable& server_table)
    : server_table_(server_table), buckets_(std::size_t{1} << bucket_bits) {}

FlowTable::Slot*& FlowTable::bucket_of(const Endpoint& a, const Endpoint& b) {
  return buckets_[static_cast<std::size_t>((EndpointHash{}(a) + EndpointHash{}(b)) >>
                                           (64 - bucket_bits))];
}

void FlowTable::feed(const CapturedPacket& packet, const Segment& segment) {
  Slot* slot = bucket_of(segment.source, segment.destination);
  std::optional<Side> side;
  while (slot != nullptr && !(side = slot->flow->sender_of(segment))) slot = slot->next;
  if (slot != nullptr && slot->flow->is_superseded_by(*side, segment)) {
    drop(*std::exchange(slot, nullptr), true);
  }
  const bool is_datagram = segment.transport == Transport::udp;
  if (is_datagram) slot = find_flow_of_datagram(slot, segment, side);
  if (slot == nullptr) {
    slot = &add(segment);
    side = 0;
  }
  if (is_datagram) latest_datagram(segment.source, segment.destination) = slot;
  slot->flow->feed(*side, packet, segment);
  account(*slot, true);
  while (memory_ > most_flow_memory && evict_except(slot)) {
  }
}

FlowTable::Slot*& FlowTable::latest_datagram(Endpoint from, Endpoint to) {
  from.port = 0;
  to.port = 1;
  return latest_datagrams_[static_cast<std::size_t>((EndpointHash{}(from) + EndpointHash{}(to)) >>
                                                    56U)];
}

/// Some devices answer from a port of their choosing, or always to port 502. A datagram that
/// answers nothing in its `own` flow may so belong to the last one that went the other way.
FlowTable::Slot* FlowTable::find_flow_of_datagram(Slot* own, const Segment& segment,
                                                  std::optional<Side>& side) {
  if (own != nullptr && own->flow->peers().heard[opposite(*side)]) return own;
  Slot* const asker = latest_datagram(segment.destination, segment.source);
  if (asker == nullptr || asker == own || !asker->flow) return own;
  const std::optional<Side> sender = asker->flow->sender_of_stray_reply(segment);
  if (!sender) return own;
  side = sender;
  return asker;
}

FlowTable::Slot& FlowTable::add(const Segment& segment) {
  while (others_.size >= most_other_flows || others_.size + modbus_.size >= most_flows) {
    evict_except(nullptr);
  }
  if (free_ == nullptr) {
    for (Slot& fresh : slots_.emplace_back()) fresh.next = std::exchange(free_, &fresh);
    memory_ += sizeof slots_.back();
  }
  Slot& slot = *std::exchange(free_, free_->next);
  slot.flow.emplace(server_table_, segment);
  slot.next = std::exchange(bucket_of(segment.source, segment.destination), &slot);
  slot.is_modbus = false;
  others_.push(slot);
  return slot;
}

void FlowTable::drop(Slot& slot, bool closed) {
  slot.flow->conclude(closed);
  const auto& ends = slot.flow->peers().ends;
  Slot** link = &bucket_of(ends[0], ends[1]);
  while (*link != &slot) link = &(*link)->next;
  *link = slot.next;
  queue_of(slot).remove(slot);
  memory_ -= std::exchange(slot.footprint, 0);
  slot.flow.reset();
  slot.next = std::exchange(free_, &slot);
}

bool FlowTable::evict_except(const Slot* spared) {
  Slot* const victim =
      others_.oldest != nullptr && others_.oldest != spared ? others_.oldest : modbus_.oldest;
  if (victim == nullptr || victim == spared) return false;
  const Bus* const bus = victim->flow->open_bus();
  if (bus != nullptr && (victim->is_modbus || victim->flow->is_waiting())) {
    server_table_.report_limit(*bus,
                               fmt::format("more than {} connections, or {} MiB held for them: the "
                                           "quietest are dropped, and found again when they speak",
                                           most_flows, most_flow_memory >> 20U));
  }
  drop(*victim, false);
  return true;
}

/// Brings the slot's place, timer and share of the memory up to date with its flow.
void FlowTable::account(Slot& slot, bool heard) {
  const Flow& flow = *slot.flow;
  // UDP never shows an end, and many clients take a new port for every request.
  const bool is_modbus = flow.open_bus() != nullptr && flow.peers().transport == Transport::tcp;
  if (is_modbus != slot.is_modbus || (heard && slot.newer != nullptr)) {
    queue_of(slot).remove(slot);
    slot.is_modbus = is_modbus;
    queue_of(slot).push(slot);
  }
  if (!slot.has_timer && flow.is_waiting()) {
    slot.has_timer = true;
    timers_.push_back(&slot);
  }
  memory_ -= slot.footprint;
  slot.footprint = static_cast<std::uint32_t>(flow.footprint());
  memory_ += slot.footprint;
}

void FlowTable::run_timers() {
  const Nanos now = server_table_.now;
  next_round_ = now + timer_period;
  due_.swap(timers_);
  for (Slot* const slot : due_) {
    slot->has_timer = false;
    if (!slot->flow || !slot->flow->is_waiting()) continue;  // most have been answered since
    slot->flow->tick(now);
    account(*slot, false);
  }
  due_.clear();

  for (const auto& [queue, limit] :
       {std::pair(&modbus_, modbus_idle_limit), std::pair(&others_, other_idle_limit)}) {
    while (queue->oldest != nullptr && now - queue->oldest->flow->last_heard() > limit) {
      drop(*queue->oldest, true);
    }
  }
}

void FlowTable::flush() {
  for (Queue* const queue : {&modbus_, &others_}) {
    while (queue->oldest != nullptr) drop(*queue->oldest, false);
  }
}

}  // namespace modtap
