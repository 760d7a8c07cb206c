// The damaged frames and the noise: each is counted under one kind.
#include <algorithm>

#include "dissectors/framing/crc.hpp"
#include "dissectors/framing/cut.hpp"
#include "dissectors/modbus/functions.hpp"
#include "sniffer/doctor/evidence/serial_observer.hpp"

namespace modtap {
namespace {

constexpr Nanos usual_reply_window = 600 * millisecond;
constexpr std::size_t most_unmended = 1024;
constexpr std::uint64_t requests_a_late_reply_may_trail = 6;

bool follows_silence(const Record& frame) {
  const Nanos character = frame.bus->line.character_time();
  return character > 0 && frame.line.gap_before.value_or(0) - frame.error / 2 > 2 * character;
}

/// The master pauses after the last unit of its list, and so pulses from outside come most often
/// after that unit's reply. The end of a twin's reply comes at once, or else has data in it.
void add_junk_after_reply(const Record& junk, ByteView run, const Occurrence& seen,
                          UnitEvidence& unit) {
  const bool comes_at_once = junk.line.gap_before && !follows_silence(junk);
  if (comes_at_once || !is_spike(run, run.size())) unit.after_reply.add(seen);
}

/// A reply that does not change begins each collision with the same bytes, which can pass for a
/// whole frame. More damage follows them at once, though, and their sender is mostly sound.
bool is_start_of_collision(const Record* next, const SenderEvidence& sender) {
  constexpr double most_damage_if_sound = 0.25;  // a wrong CRC spoils every try of its poll
  return next != nullptr && !next->is_good() && next->wire.size() >= shortest_rtu_frame &&
         !follows_silence(*next) && share(sender.damaged(), sender.frames) < most_damage_if_sound;
}

/// Counts in which part of the frame the damage lies, if that is known.
void add_place(const Record& frame, const Damage& damage, SenderEvidence& sender) {
  if (!damage.span) return;
  const std::size_t at =
      damage.kind == DamageKind::tail ? damage.span->second + 1 : damage.span->first;
  ++sender.by_part.at(std::min(at * SenderEvidence::frame_parts / frame.line.original.size(),
                               SenderEvidence::frame_parts - 1));
}

/// About one run of noise in a hundred begins like a reply and has its length. Where the requests
/// are heard, a reply that none of them calls for, from a unit that never speaks, is no more.
bool is_reply_of_nobody(const Record& frame, const UnitEvidence* unit,
                        const SenderEvidence& requests) {
  constexpr std::uint64_t most_good_frames_by_chance = 2;  // in a long capture, a CRC too can hold
  if (frame.role != Role::reply || unit == nullptr || requests.good() <= most_pasted_frames)
    return false;
  if (frame.unit == 0) return unit->replies.good() <= most_good_frames_by_chance;
  return frame.request == 0 && unit->polls + unit->replies.good() <= most_good_frames_by_chance;
}

}  // namespace

/// What only its length and place made a frame of may yet be something else by its bytes.
bool SerialObserver::is_frame(const Record& record, const UnitEvidence* unit) const {
  if (record.status != Status::damaged) return false;
  if (record.encoding != Encoding::rtu) return true;
  if (was_never_on_wire(record))
    return pdu_length(record.role, pdu_of(record.wire), nullptr) + rtu_envelope ==
           record.wire.size();
  if (is_reply_of_nobody(record, unit, evidence_.requests)) return false;
  if (record.line.original_proven || u8_at(record.wire, 0) == record.unit) return true;
  // All that a program receives after a request passes for the reply, so that alone says nothing.
  constexpr std::uint8_t low_bits = 0x1F;  // which a wrong clock spares
  const bool unlike = record.direction == Direction::in && unit != nullptr && !unit->was_answered &&
                      ((u8_at(record.wire, 0) ^ *record.unit) & low_bits) != 0;
  return !unlike && !junk_kind_of(record.wire, request_);
}

void SerialObserver::add_waiting(const Record* next) {
  if (!waiting_) return;
  const Waiting waiting = std::move(*waiting_);
  waiting_.reset();
  const Record& record = *waiting.record;
  count_bad_bytes(record, waiting.seen);
  SenderEvidence* const sender =
      is_frame(record, waiting.unit) ? count_sender(record, waiting.seen, waiting.unit) : nullptr;
  if (record.role == Role::echo) {
    evidence_.echoes.add(waiting.seen);
    ++evidence_.cut_echoes;
  } else if (sender != nullptr) {
    add_damaged(record, waiting.seen, next, *sender);
    just_asked_ = just_answered_ = nullptr;
  } else {
    add_junk(record, waiting.seen, next);
  }
  add_edges(record, waiting.seen, sender);
  previous_status_ = record.status;
  bytes_since_request_ += record.wire.size();
}

void SerialObserver::count_bad_bytes(const Record& record, const Occurrence& seen) {
  ByteCounts& counts = evidence_.bad_bytes;
  counts.records.add(seen);
  for (const std::uint8_t byte : record.wire) ++counts.values[byte];
  const ByteView flags = record.line.marks;
  counts.flagged +=
      flags.size() - static_cast<std::size_t>(std::count(flags.begin(), flags.end(), 0));
  const bool after_silence = follows_silence(record);
  if (after_silence && burst_ > 0)
    ++counts.burst_sizes.at(std::min(std::exchange(burst_, 0), counts.burst_sizes.size() - 1));
  burst_ += record.wire.size();
  const auto first = std::find_if_not(record.wire.begin(), record.wire.end(), is_stray);
  if (record.status == Status::noise && record.wire.size() >= shortest_rtu_frame &&
      first != record.wire.end() && (after_silence || previous_status_ == Status::ok)) {
    ++counts.first_values[*first];
  }
}

/// The wire does not spoil a frame in the very same way twice.
bool SerialObserver::is_wrong_as_before(const Record& frame, const Damage& damage,
                                        const SenderEvidence& sender) {
  const bool whole = frame.encoding == Encoding::rtu && frame.line.marks.empty() &&
                     damage.head_intact && has_length_of(frame.role, pdu_of(frame.wire));
  // A wrong CRC can be one bit from a right one by chance, but the sender then has no good frames.
  const bool mendable = frame.line.original_proven && sender.frames > sender.damaged() + 1;
  if (!whole || mendable || damage.kind < DamageKind::bit_errors) return false;
  if (unmended_.size() == most_unmended) unmended_.clear();
  return !unmended_.insert(PollMemory::key_of(frame.wire)).second;
}

void SerialObserver::add_damaged(const Record& frame, const Occurrence& seen, const Record* next,
                                 SenderEvidence& sender) {
  Damage damage = examine_damage(frame);
  const bool stops_early = damage.extra_bytes < 0 && (damage.kind == DamageKind::cut_short ||
                                                      damage.kind == DamageKind::tail);
  if (stops_early) {
    cut_frame_.assign(frame.wire.begin(), frame.wire.end());
    cut_frame_lacks_ = static_cast<std::size_t>(-damage.extra_bytes);
    cut_frame_sender_ = &sender;
    if (is_logged(*frame.bus) && bytes_since_request_ == cut_frame_lacks_)
      damage.kind = DamageKind::pushed_out;
  } else if (was_never_on_wire(frame) ||
             (!is_start_of_collision(next, sender) && is_wrong_as_before(frame, damage, sender))) {
    damage.kind = DamageKind::wrong_checksum;
  }
  sender.damage.at(static_cast<std::size_t>(damage.kind)).add(seen);

  add_place(frame, damage, sender);
  if (requests_since_timeout_ <= requests_a_late_reply_may_trail) ++sender.after_timeout;
  if (!damage.checksum_fault.empty()) {
    sender.checksum_fault = damage.checksum_fault;
    ++sender.checksum_faults;
  }
  if (damage.kind == DamageKind::altered) sender.alteration = damage.alteration;
  if (damage.kind == DamageKind::head && damage.span) ++sender.proven_heads;
  if (damage.kind == DamageKind::tail && damage.extra_bytes < 0) ++sender.missing_tails;
  if (damage.kind == DamageKind::cut_short) {
    sender.shortest_cut = std::min(sender.shortest_cut, frame.wire.size());
    sender.longest_cut = std::max(sender.longest_cut, frame.wire.size());
  }
  if (damage.kind >= DamageKind::cut_short) add_garbled(frame, damage, sender);
}

void SerialObserver::add_garbled(const Record& frame, const Damage& damage,
                                 SenderEvidence& sender) {
  if (damage.head_intact) ++sender.head_intact;
  if (damage.high_bits_paired) ++sender.high_bits_paired;
  if (damage.extra_bytes >= 0 || damage.head_intact || damage.kind != DamageKind::garbled) return;
  auto& starts = sender.garbled_starts;
  const std::uint32_t start = Cursor(frame.wire).u32() >> 8U;
  if (std::find(starts.begin(), starts.end(), start) != starts.end()) ++sender.out_of_step;
  starts.at(static_cast<std::size_t>(sender.of(DamageKind::garbled).count % starts.size())) = start;
}

/// How many of the run's first bytes complete the latest frame that was cut short, by its CRC.
std::size_t SerialObserver::rest_of_cut_frame(ByteView run) const {
  const bool completes = cut_frame_lacks_ > 0 && run.size() >= cut_frame_lacks_ &&
                         crc16(run.first(cut_frame_lacks_), crc16(cut_frame_)) == 0;
  return completes ? cut_frame_lacks_ : 0;
}

void SerialObserver::add_junk(const Record& junk, const Occurrence& seen, const Record* next) {
  JunkEvidence& all = evidence_.junk;
  ByteView run = junk.wire;
  if (was_never_on_wire(junk)) {
    const bool mbap = junk_kind_of(run, {}) == JunkKind::mbap;
    just_asked_ = just_answered_ = nullptr;
    return all.add(mbap ? JunkKind::mbap : JunkKind::sent, run, seen);
  }
  if (const std::size_t rest = rest_of_cut_frame(run)) {
    ++cut_frame_sender_->continued;
    cut_frame_lacks_ = 0;
    run = run.subspan(rest);
    if (run.empty()) return all.add(JunkKind::remains, junk.wire, seen);
  }
  const bool strays = std::all_of(run.begin(), run.end(), is_stray);
  const std::optional<JunkKind> kind = junk_kind_of(run, request_);
  if (previous_status_ == Status::damaged && !follows_silence(junk) &&
      kind.value_or(JunkKind::stray) == JunkKind::stray && strays) {
    return all.add(JunkKind::remains, run, seen);
  }

  const bool before_reply = next != nullptr && next->role == Role::reply;
  if (kind) {
    all.add(*kind, run, seen);
  } else {
    all.add_unsorted(run, {before_reply, just_answered_ != nullptr && !follows_silence(junk)},
                     seen);
  }
  if (strays) {
    // Long after a request, or in a device's log, a stray belongs to the request that follows.
    const bool long_after =
        junk.time && request_end_ && *junk.time - *request_end_ > usual_reply_window;
    if (!long_after && evidence_.received_requests == 0) ++strays_since_request_;
  } else if (just_answered_ != nullptr) {
    add_junk_after_reply(junk, run, seen, *std::exchange(just_answered_, nullptr));
  } else if (just_asked_ != nullptr && !before_reply) {
    add_junk_reply(run, kind, seen);
  }
}

void SerialObserver::add_junk_reply(ByteView run, std::optional<JunkKind> kind,
                                    const Occurrence& seen) {
  JunkReplies& replies = std::exchange(just_asked_, nullptr)->junk_replies;
  const ByteView start = slice(run, 0, junk_sample_size);
  replies.runs.add(seen);
  if (kind == JunkKind::foreign) ++replies.foreign;
  if (same_bytes(start, replies.latest)) ++replies.repeats;
  if (run.size() == request_.size()) ++replies.sized_as_request;
  replies.latest.assign(start.begin(), start.end());
}

}  // namespace modtap
