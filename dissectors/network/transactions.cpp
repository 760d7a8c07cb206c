#include "dissectors/network/transactions.hpp"

#include <algorithm>

#include "dissectors/framing/mbap.hpp"
#include "dissectors/modbus/pairing_policy.hpp"

namespace modtap {
namespace {

using pairing::Timeout;

static_assert(default_network_timeout == pairing::assumed_timeout);

/// Requests closer than this were sent without waiting. No master's timeout is as short.
constexpr Nanos pipelining_span = pairing::shortest_timeout / 2;
/// A late reply is looked for among this many requests that are no longer awaited.
constexpr std::size_t most_given_up = 32;
/// Servers take up to 16 requests at once (Messaging on TCP/IP V1.0b, section 4.4.1.2).
constexpr std::size_t deepest_pipeline = 16;

/// Half the size of the policy's key, because every connection holds one.
std::uint32_t short_key_of(const Record& request) {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  return static_cast<std::uint32_t>(pairing::key_of(request) * golden_ratio >> 32U);
}

}  // namespace

void report_no_reply(const Question& question, Nanos time, std::uint16_t transaction,
                     Outlet& outlet) {
  Record event = pairing::no_reply_event(question, time, Timeout::shown);
  event.connection.transaction = transaction;
  outlet.emit(event);
}

void Transactions::abandon(Open& open, std::optional<Nanos> time, Timeout why, Outlet& outlet) {
  if (open.is_waiting()) {
    Record event = pairing::no_reply_event(open.question, time, why);
    event.connection.transaction = open.id;
    outlet.emit(event);
  }
  if (open.expects_reply) open.timeout = std::max(open.timeout, why);
}

[[gnu::noinline]] void Transactions::look_back(Record& request, Outlet& outlet) {
  const auto was_waited_for = [&](const Open& open) {
    return !request.time || *request.time - open.question.end.value_or(0) >= pipelining_span;
  };
  if (Open& last = open_.back(); !was_waited_for(last)) {
    pipelines_ = pipelines_ || last.is_waiting();
  } else if (last.question.n == latest_ &&
             pairing::is_retry(short_key_of(request), last.key, last.expects_reply)) {
    request.notes.add(Note::retry);
    // A client that pipelines may poll on a timer, and still take the earlier reply.
    if (!pipelines_) abandon(last, request.time, Timeout::shown, outlet);
  }
  for (Open& open : open_) {
    if (!was_waited_for(open)) break;
    if (open.id == request.connection.transaction) {
      abandon(open, request.time, Timeout::shown, outlet);
    }
  }
  // Without times, the only clock is the number of requests that have followed.
  if (request.time || open_.size() < deepest_pipeline) return;
  const std::size_t overdue = open_.size() - deepest_pipeline + 1;
  abandon(open_[overdue - 1], std::nullopt, Timeout::assumed, outlet);
  forget_all_but_latest(overdue);
}

bool Transactions::remember(const Record& request, const Dialect* dialect) {
  const bool full = open_.size() == most_transactions;
  if (full) open_.erase(open_.begin(), open_.begin() + most_transactions / 4);
  const bool unit_zero_answers =
      unit_zero_answers_ || (dialect != nullptr && dialect->answers_broadcasts);
  open_.push_back({question_of(request, dialect), short_key_of(request),
                   request.connection.transaction,
                   request.is_good() && pairing::expects_reply(request, unit_zero_answers)});
  latest_ = request.n;
  if (!first_id_) first_id_ = request.connection.transaction;
  return !full;
}

void Transactions::match(Record& reply, std::optional<Nanos> timeout) {
  auto open =
      reply.notes.has(Note::other_framing)
          ? open_.end()
          : match_by_id(reply, reply.pdu.empty() ? slice(reply.wire, mbap_pdu_at) : reply.pdu);
  if (open == open_.end()) open = match_by_content(reply);
  if (open == open_.end()) return reply.notes.add(Note::unmatched);

  answer(open->question, reply);
  // A mirror may stamp a reply before its request, which shows how wrong its times can be.
  if (reply.time) reply.error = std::max<Nanos>(0, open->question.end.value_or(0) - *reply.time);
  // Timeouts are looked for only now and then, so one may have passed unreported.
  pairing::note_lateness(reply,
                         timeout && reply.response > timeout ? Timeout::shown : open->timeout);
  if (open->question.unit == 0 && !open->expects_reply) unit_zero_answers_ = true;
  open_.erase(open);
}

Transactions::Place Transactions::match_by_id(const Record& reply, ByteView pdu) {
  constexpr int perfect = 15;
  auto best = open_.end();
  int best_merit = 0;
  for (auto open = open_.begin(); open != open_.end() && best_merit < perfect; ++open) {
    if (open->id != reply.connection.transaction) continue;
    const Fit fit = fit_of(open->question, pdu);
    if (fit == Fit::none) continue;
    const int merit = 1 + (open->question.unit == reply.unit ? 8 : 0) +
                      (fit == Fit::exact ? 4 : 0) + (open->is_waiting() ? 2 : 0);
    // Of those no longer awaited, the latest is the likeliest.
    if (merit > best_merit || (merit == best_merit && !open->is_waiting())) {
      best = open;
      best_merit = merit;
      answered_id_ = open->id;
    }
  }
  return best;
}

/// For a reply with a wrong id, or an RTU frame, which has none.
[[gnu::noinline]] Transactions::Place Transactions::match_by_content(Record& reply) {
  const bool has_id = !reply.notes.has(Note::other_framing);
  if (has_id) {
    const bool explained = is_explained_otherwise(reply.connection.transaction);
    strange_id_ = reply.connection.transaction;
    if (explained) return open_.end();
  }
  auto found = open_.end();
  for (auto open = open_.begin(); open != open_.end(); ++open) {
    if (!open->is_waiting() || open->question.unit != reply.unit ||
        fit_of(open->question, reply.pdu) != Fit::exact) {
      continue;
    }
    found = open;
    if (pipelines_) break;  // answered in turn; any other client waits only for its latest
  }
  reply.notes.add_if(has_id && found != open_.end(), Note::other_transaction);
  return found;
}

bool Transactions::is_explained_otherwise(std::uint16_t id) const {
  if (id == strange_id_) return false;
  if (id == answered_id_ && id != 0) return true;
  const auto before_first = static_cast<std::uint16_t>(first_id_.value_or(id) - id);
  return !complete_ && before_first <= 4 * deepest_pipeline;
}

void Transactions::give_up(const Deadline& deadline, Outlet& outlet) {
  std::size_t overdue = 0;
  for (; overdue < open_.size(); ++overdue) {
    const std::optional<Nanos> time = deadline.passed_for(open_[overdue].question);
    if (!time) break;
    abandon(open_[overdue], time, deadline.is_assumed ? Timeout::assumed : Timeout::shown, outlet);
  }
  forget_all_but_latest(overdue);
}

/// Of the first `overdue` requests, keeps those that a late reply may yet come for.
void Transactions::forget_all_but_latest(std::size_t overdue) {
  if (overdue <= most_given_up) return;
  open_.erase(open_.begin(), open_.begin() + static_cast<std::ptrdiff_t>(overdue - most_given_up));
}

void Transactions::excuse() {
  for (Open& open : open_) {
    if (open.is_waiting()) open.expects_reply = false;
  }
}

void Transactions::set_complete(bool complete) {
  complete_ = complete;
  first_id_.reset();
}

const Question* Transactions::find(std::uint16_t id, ByteView pdu) const {
  const auto found = std::find_if(open_.rbegin(), open_.rend(), [&](const Open& open) {
    return open.id == id && fit_of(open.question, pdu) != Fit::none;
  });
  return found == open_.rend() ? nullptr : &found->question;
}

bool Transactions::awaits(std::uint8_t unit, ByteView pdu) const {
  return std::any_of(open_.rbegin(), open_.rend(), [&](const Open& open) {
    return open.is_waiting() && open.question.unit == unit &&
           fit_of(open.question, pdu) == Fit::exact;
  });
}

std::size_t Transactions::waiting() const {
  return static_cast<std::size_t>(std::count_if(
      open_.begin(), open_.end(), [](const Open& open) { return open.is_waiting(); }));
}

bool Transactions::is_waiting() const {
  return std::any_of(open_.rbegin(), open_.rend(),
                     [](const Open& open) { return open.is_waiting(); });
}

}  // namespace modtap
