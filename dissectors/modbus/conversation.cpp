#include "dissectors/modbus/conversation.hpp"

#include <algorithm>
#include <utility>

#include "dissectors/modbus/functions.hpp"
#include "dissectors/modbus/pairing_policy.hpp"

namespace modtap {
namespace {

/// A late reply is looked for among this many requests before the latest.
constexpr std::uint64_t late_reply_reach = 6;
/// A frame that could as well be a new request gets a shorter reach.
constexpr std::uint64_t ambiguous_late_reach = 2;
constexpr int doubled_run_that_means_echo = 3;
constexpr std::uint8_t last_standard_unit = 247;

pairing::Timeout timeout_of(const OpenRequest& request) {
  if (!request.given_up) return pairing::Timeout::none;
  return request.timeout_is_assumed ? pairing::Timeout::assumed : pairing::Timeout::shown;
}

}  // namespace

Role Conversation::role_of(const Record& frame, Roles possible) const {
  if (!possible.request) return Role::reply;
  if (latest_ && latest_->intact && latest_->key == PollMemory::key_of(frame.wire)) {
    return role_of_repeat(frame, possible);
  }
  if (!possible.reply) return Role::request;

  const std::uint8_t unit = frame.unit.value_or(0);
  const OpenRequest* const request = awaited();
  if (request != nullptr && request->question.unit == unit &&
      fit_of(request->question, frame.pdu) == Fit::exact && !came_too_late_to_answer(frame)) {
    return Role::reply;
  }
  if (request != nullptr && is_altered_echo(request->question, frame)) return Role::reply;
  const OpenRequest* const earlier = overdue_for(unit, frame.pdu);
  const bool is_near = earlier != nullptr && turn_ - earlier->turn <= ambiguous_late_reach;
  // A poll that keeps coming for a unit that never speaks is the master trying again.
  if (is_near && (answered_[unit] || polls_.find(earlier->key) == nullptr ||
                  polls_.find(earlier->key)->times == 1)) {
    return Role::reply;
  }
  return reads_as_request(frame.pdu) ? Role::request : Role::reply;
}

/// The latest request again: its echo, a retry, or a reply that equals it.
Role Conversation::role_of_repeat(const Record& frame, Roles possible) const {
  const bool could_answer = possible.reply && fit_of(latest_->question, frame.pdu) == Fit::exact;
  if (!latest_->echoed && !latest_->got_damaged_reply &&
      (echoing_ || (!could_answer && pairing::is_echo(bus_, wait_before(frame), frame.error)))) {
    return Role::echo;
  }
  return could_answer && awaited() != nullptr && !came_too_late_to_answer(frame) ? Role::reply
                                                                                 : Role::request;
}

/// A device may answer a single write with the value that it stored, such as the nearest allowed.
/// Where no time shows that the master was still waiting, the device must be known to answer.
bool Conversation::is_altered_echo(const Question& question, const Record& frame) const {
  if (question.unit != frame.unit || question.echoed_size == 0 ||
      fit_of(question, frame.pdu) != Fit::loose || question.address != u16_at(frame.pdu, 1)) {
    return false;
  }
  const std::optional<Nanos> wait = wait_before(frame);
  return wait && frame.error < pairing::shortest_timeout ? *wait < pairing::shortest_timeout
                                                         : alive_[question.unit];
}

bool Conversation::came_too_late_to_answer(const Record& frame) const {
  return pairing::is_too_late_to_answer({.wait = wait_before(frame).value_or(0),
                                         .error = frame.error,
                                         .previous_wait = latest_->repeated_after,
                                         .longest_wait = longest_wait_,
                                         .unit_is_alive = alive_[latest_->question.unit]},
                                        timeout_);
}

std::optional<Nanos> Conversation::wait_before(const Record& frame) const {
  if (!latest_ || !latest_->question.end || !frame.time) return std::nullopt;
  return *frame.time - *latest_->question.end;
}

Fit Conversation::best_fit(std::uint8_t unit, ByteView pdu) const {
  const bool to_unit = latest_ && latest_->question.unit == unit;
  const Fit fit = to_unit ? fit_of(latest_->question, pdu) : Fit::none;
  return fit != Fit::exact && overdue_for(unit, pdu) != nullptr ? Fit::exact : fit;
}

const OpenRequest* Conversation::overdue_for(std::uint8_t unit, ByteView pdu) const {
  const auto found = std::find_if(overdue_.rbegin(), overdue_.rend(), [&](const OpenRequest& open) {
    return open.question.unit == unit && fit_of(open.question, pdu) == Fit::exact;
  });
  return found == overdue_.rend() ? nullptr : &*found;
}

const OpenRequest* Conversation::request_for(const Record& reply) const {
  const std::uint8_t unit = reply.unit.value_or(0);
  const Fit fit = latest_ ? fit_of(latest_->question, reply.pdu) : Fit::none;
  const bool same_unit = latest_ && latest_->question.unit == unit;
  if (fit == Fit::exact && same_unit) return &*latest_;
  if (const OpenRequest* earlier = overdue_for(unit, reply.pdu)) return earlier;
  if (fit == Fit::loose && same_unit) return &*latest_;
  // Some devices take a catch-all address, and answer under their own.
  const bool sized_by_request =
      latest_ && latest_->question.reply_size != 0 && (!reply.exception || answered_[unit]);
  if (fit != Fit::exact || !sized_by_request) return nullptr;
  const std::uint8_t asked = latest_->question.unit;
  const bool is_catch_all = asked == 0 || asked > last_standard_unit;
  return (is_catch_all || !asked_[unit]) && !answered_[asked] ? &*latest_ : nullptr;
}

bool Conversation::wants_reply(const Record& request) const {
  const Dialect* const of_all = request.unit == 0 ? dialect(0) : nullptr;
  return pairing::expects_reply(request,
                                answered_[0] || (of_all != nullptr && of_all->answers_broadcasts));
}

void Conversation::take(Record& frame) {
  frame.n = ++frames_;
  if (frame.time && frame.status != Status::noise) expire(*frame.time - frame.error);
  if (frame.status == Status::ok) {
    const std::uint8_t unit = frame.unit.value_or(0);
    encoding_ = frame.encoding;
    decode_pdu(frame, dialect(unit));
    frame.notes.add_if(unit > last_standard_unit, Note::reserved_unit);
    functions_[frame.function.value_or(0)] = true;
  }
  const bool good = frame.status == Status::ok;
  switch (frame.role) {
    case Role::request: return good ? take_request(frame) : take_damaged_request(frame);
    case Role::reply: return good ? take_reply(frame) : take_damaged_reply(frame);
    case Role::echo: return take_echo(frame);
    case Role::unknown: return outlet_.emit(frame);
  }
}

void Conversation::take_request(Record& frame) {
  const std::uint8_t unit = frame.unit.value_or(0);
  const PollMemory::Key key = PollMemory::key_of(frame.wire);
  const bool repeats = latest_ && pairing::is_retry(key, latest_->key, latest_->wants_reply);
  const bool first_repeat = repeats && !latest_->repeats_previous && !latest_->got_damaged_reply;
  frame.notes.add_if(repeats, Note::retry);
  frame.notes.add_if(unit == 0, Note::broadcast);
  // Even a log's coarse times can show that the master waited, which an echo does not.
  const bool waited =
      repeats && wait_before(frame).value_or(0) - frame.error > pairing::shortest_timeout;
  if (repeats && (!first_repeat || waited)) doubled_run_ = 0;
  move_on(frame);
  outlet_.emit(frame);

  latest_ = {.question = question_of(frame, dialect(unit)),
             .key = key,
             .turn = turn_,
             .repeated_after = std::exchange(previous_request_, key) == key
                                   ? frame.line.gap_before.value_or(0)
                                   : 0,
             .wants_reply = wants_reply(frame),
             .repeats_previous = repeats};
  asked_[unit] = true;
  polls_.remember(key, frame.wire);
}

void Conversation::take_damaged_request(Record& frame) {
  move_on(frame);
  outlet_.emit(frame);

  Record meant = frame;
  const ByteView original = frame.line.original;
  if (frame.encoding == Encoding::rtu && original.size() > 3) {
    meant.pdu = original.subspan(1, original.size() - 3);
    decode_pdu(meant);
  }
  latest_ = {.question = question_of(meant),
             .key = PollMemory::key_of(original),
             .turn = turn_,
             .intact = false,
             .wants_reply = frame.unit.value_or(0) != 0};
}

void Conversation::take_echo(Record& frame) {
  if (latest_) {
    frame.request = latest_->question.n;
    latest_->echoed = true;
    echoing_ = true;
  }
  outlet_.emit(frame);
}

void Conversation::take_reply(Record& frame) {
  const OpenRequest* const request = request_for(frame);
  const bool paired = request != nullptr && request->intact;
  frame.notes.add_if(frame.unit == 0, Note::unit_zero_reply);
  frame.notes.add_if(!paired, Note::unmatched);
  if (paired) {
    answer(request->question, frame);
    pairing::note_lateness(frame, timeout_of(*request));
  }
  outlet_.emit(frame);
  // Every later broadcast would count as unanswered, so unit 0 must really have answered one.
  if (frame.unit != 0 || paired) answered_[frame.unit.value_or(0)] = true;
  if (!alive_[frame.unit.value_or(0)]) {
    const bool equals_request = paired && request->key == PollMemory::key_of(frame.wire);
    alive_[frame.unit.value_or(0)] = pairing::proves_unit_alive(frame, equals_request);
  }
  if (request != nullptr) close(*request, frame);
}

void Conversation::close(const OpenRequest& request, const Record& reply) {
  if (PollMemory::Poll* poll = polls_.find(request.key); poll != nullptr && request.intact) {
    poll->reply_size_repeats = poll->reply.size() == reply.wire.size();
    poll->reply.assign(reply.wire.begin(), reply.wire.end());
  }
  if (&request != latest()) {
    overdue_.erase(overdue_.begin() + (&request - overdue_.data()));
    return;
  }
  // Without times, an echo shows as a bus on which every request needs exactly two tries.
  doubled_run_ = request.repeats_previous ? std::min(doubled_run_ + 1, 100) : 0;
  const bool timed = reply.time && bus_.tap.batching != Batching::logged;
  echoing_ = request.echoed || (!timed && doubled_run_ >= doubled_run_that_means_echo);
  latest_.reset();
}

void Conversation::take_damaged_reply(Record& frame) {
  if (awaited() != nullptr && latest_->question.unit == frame.unit) {
    if (latest_->intact) answer(latest_->question, frame);
    pairing::note_lateness(frame, timeout_of(*latest_));
    latest_->got_damaged_reply = true;
  }
  outlet_.emit(frame);
}

/// The master has begun another request, so the latest one is over.
void Conversation::move_on(const Record& next_request) {
  ++turn_;
  if (!overdue_.empty() && turn_ - overdue_.front().turn > late_reply_reach) {
    overdue_.erase(overdue_.begin());
  }
  if (awaited() != nullptr && latest_->intact) {
    longest_wait_ = std::max(longest_wait_, wait_before(next_request).value_or(0));
    give_up(next_request.time, false);
    overdue_.push_back(*latest_);
  }
  latest_.reset();
}

void Conversation::expire(Nanos now) {
  if (!latest_ || !latest_->question.end) return;
  const Nanos deadline = *latest_->question.end + timeout_.value_or(pairing::assumed_timeout);
  if (now > deadline) give_up(deadline, !timeout_);
}

void Conversation::give_up(std::optional<Nanos> time, bool is_assumed) {
  if (awaited() == nullptr || !latest_->intact) return;
  const bool reported = std::exchange(latest_->given_up, true);
  latest_->timeout_is_assumed = is_assumed && (!reported || latest_->timeout_is_assumed);
  if (reported) return;
  Record event = pairing::no_reply_event(latest_->question, time, timeout_of(*latest_));
  event.bus = &bus_;
  event.encoding = encoding_;
  outlet_.emit(event);
}

}  // namespace modtap
