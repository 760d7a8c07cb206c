#include "sniffer/doctor/examined_bus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sniffer/doctor/detector.hpp"

namespace modtap {
namespace {

/// With enough senders to spare, the worst other unit is no measure: it may have a fault of its
/// own.
const SenderEvidence* worst_besides(const ExaminedBus& bus, const Sender& sender) {
  constexpr std::size_t enough_senders = 4;
  const SenderEvidence* worst = nullptr;
  double worst_rate = 0;
  for (const Sender& any : bus.senders) {
    const double rate = share(count_of(any.body_damage()), any.evidence->exposed_bytes);
    if (any.evidence == sender.evidence || !any.unit || rate <= worst_rate) continue;
    worst = any.evidence;
    worst_rate = rate;
  }
  return bus.senders.size() >= enough_senders ? worst : nullptr;
}

}  // namespace

Tallies operator+(Tallies first, const Tallies& more) {
  first.insert(first.end(), more.begin(), more.end());
  return first;
}

std::uint64_t count_of(const Tallies& tallies) {
  std::uint64_t count = 0;
  for (const Tally* tally : tallies) count += tally->count;
  return count;
}

Tally sum_of(const Tallies& tallies) {
  Tally sum;
  for (const Tally* tally : tallies) sum += *tally;
  return sum;
}

Tallies Sender::damage() const {
  Tallies all;
  for (const Tally& kind : evidence->damage) all.push_back(&kind);
  return all;
}

Tallies Sender::body_damage() const {
  return {tally(DamageKind::cut_short), tally(DamageKind::bit_errors), tally(DamageKind::garbled)};
}

std::string Sender::name() const { return unit ? fmt::format("Unit {}", *unit) : "The master"; }

std::string Sender::of_its_frames(std::uint64_t count) const {
  return fmt::format("{} of {}", count,
                     unit ? counted(frames(), "reply", "replies") : counted(frames(), "request"));
}

bool ExaminedUnit::shows_life() const {
  // Junk after a request can pass for a damaged reply, so a few of those prove no life.
  constexpr double least_reply_share = 0.3;
  return evidence->was_answered || statistics->replies > 0 ||
         static_cast<double>(evidence->replies.frames) >
             least_reply_share * static_cast<double>(unanswered());
}

const ExaminedUnit* ExaminedBus::find_unit(std::uint8_t id) const {
  const auto found =
      std::find_if(units.begin(), units.end(), [&](const auto& unit) { return unit.id == id; });
  return found == units.end() ? nullptr : &*found;
}

Tallies ExaminedBus::timeouts() const {
  Tallies all;
  for (const ExaminedUnit& unit : units) {
    if (unit.shows_life()) all.push_back(&unit.evidence->unanswered);
  }
  return all;
}

bool ExaminedBus::times_out_alone(const ExaminedUnit& unit) const {
  std::uint64_t requests = 0;
  std::uint64_t unanswered = 0;
  for (const ExaminedUnit& any : units) {
    if (any.id != unit.id && !any.evidence->was_answered) continue;  // an absent one is no measure
    requests += any.evidence->polls;
    unanswered += any.unanswered();
  }
  return unit.unanswered() == unanswered ||
         beyond_chance(unit.unanswered(), unanswered, share(unit.evidence->polls, requests));
}

Tallies ExaminedBus::misfits() const {
  // A device's own habit shows in every reply to some poll, which is more than this of its replies.
  constexpr double most_by_accident = 0.1;
  Tallies all;
  for (const ExaminedUnit& unit : units) {
    for (const auto& [note, departure] : unit.evidence->departures) {
      if (share(departure.replies.count, unit.evidence->polls) < most_by_accident)
        all.push_back(&departure.replies);
    }
  }
  return all;
}

std::uint64_t ExaminedBus::replies() const {
  std::uint64_t all = 0;
  for (const ExaminedUnit& unit : units) all += unit.evidence->replies.frames;
  return all;
}

Tallies ExaminedBus::junk(std::initializer_list<JunkKind> kinds) const {
  Tallies all;
  for (const JunkKind kind : kinds) all = std::move(all) + serial().junk.of(kind, replies());
  return all;
}

Tallies ExaminedBus::debris() const {
  return junk({JunkKind::stray, JunkKind::flood, JunkKind::spike, JunkKind::other});
}

Tallies ExaminedBus::damage(DamageKind kind) const {
  Tallies all;
  for (const Sender& sender : senders) all.push_back(sender.tally(kind));
  return all;
}

Tallies ExaminedBus::damage() const {
  Tallies all;
  for (const Sender& sender : senders) all = std::move(all) + sender.damage();
  return all;
}

Tallies ExaminedBus::line_symptoms() const { return damage() + debris() + timeouts() + misfits(); }

SideEffect ExaminedBus::debris_of(const Sender& sender) const {
  // A frame that falls apart leaves a run on each side of what is still known for it.
  std::uint64_t ruined = sender.evidence->damaged();
  if (const ExaminedUnit* unit = sender.unit ? find_unit(*sender.unit) : nullptr)
    ruined += unit->unanswered() + unit->evidence->after_reply.count;
  return {debris() + junk({JunkKind::foreign}), 2 * ruined};
}

SideEffect ExaminedBus::timeouts_of(const Sender& sender) const {
  const ExaminedUnit* const unit = sender.unit ? find_unit(*sender.unit) : nullptr;
  if (unit == nullptr) return {timeouts() + misfits(), sender.evidence->damaged()};
  return {{&unit->evidence->unanswered, &unit->evidence->junk_replies.runs}};
}

std::vector<SideEffect> ExaminedBus::effects_of(const Sender& sender) const {
  std::vector<SideEffect> effects{
      {sender.damage()}, debris_of(sender), timeouts_of(sender), {misfits()}};
  if (const ExaminedUnit* unit = sender.unit ? find_unit(*sender.unit) : nullptr)
    effects.push_back({{&unit->evidence->after_reply}});
  return effects;
}

BodyDamage ExaminedBus::shared_body_damage() const {
  BodyDamage damage;
  std::uint64_t slight = 0;
  std::uint64_t after_timeout = 0;
  std::uint64_t anywhere = 0;
  for (const Sender& sender : senders) {
    const std::uint64_t own = count_of(sender.body_damage());
    if (own == 0 || stands_out(sender)) continue;
    damage.tallies = std::move(damage.tallies) + sender.body_damage();
    damage.frames += own;
    ++damage.senders;
    damage.of_worst_sender = std::max(damage.of_worst_sender, own);
    slight += sender.count(DamageKind::bit_errors);
    after_timeout += sender.evidence->after_timeout;
    anywhere += sender.evidence->damaged();
  }
  damage.slight = share(slight, damage.frames);
  damage.after_timeout = share(after_timeout, anywhere);
  return damage;
}

/// Long frames are bigger targets, so senders are compared by their bytes.
bool ExaminedBus::stands_out(const Sender& sender) const {
  // A fault of the line hits distant senders harder, so this many times the common rate is allowed.
  constexpr std::uint64_t allowed_excess = 3;
  // That none was hit where so many should have been has a chance of under 1%.
  constexpr double fewest_due = 5;
  constexpr double highest_measurable_rate = 0.95;
  const std::uint64_t own = count_of(sender.body_damage());
  if (!sender.unit || own < fewest_to_report) return false;
  const SenderEvidence* const other_suspect = worst_besides(*this, sender);
  std::uint64_t bytes = 0;
  std::uint64_t damaged = 0;
  for (const Sender& any : senders) {
    if (any.evidence == other_suspect) continue;
    bytes += any.evidence->exposed_bytes;
    damaged += count_of(any.body_damage());
  }
  const std::uint64_t own_bytes = sender.evidence->exposed_bytes;
  const double exposure =
      share(allowed_excess * own_bytes, bytes + (allowed_excess - 1) * own_bytes);
  // Had the line done it, so many frames of the others would have been hit at the same rate a byte.
  const double hazard =
      -std::log(1 - std::min(highest_measurable_rate, share(own, sender.frames())));
  const double due =
      hazard * static_cast<double>(sender.frames()) * share(bytes - own_bytes, own_bytes);
  const bool alone = other_suspect == nullptr && own == damaged && due > fewest_due;
  return alone || beyond_chance(own, damaged, exposure);
}

bool ExaminedBus::may_be_misplaced(std::uint64_t damaged) const {
  constexpr double most_misplaced_share = 0.1;  // one simulated wrong clock misplaced 6%
  return share(damaged, count_of(damage())) < most_misplaced_share;
}

std::string ExaminedBus::compared_with_others(const std::vector<Sender>& suspects) const {
  std::uint64_t damaged = 0;
  std::uint64_t all = 0;
  for (const Sender& sender : senders) {
    const auto is_it = [&](const Sender& any) { return any.evidence == sender.evidence; };
    if (sender.evidence->exposed_bytes == 0 || std::any_of(suspects.begin(), suspects.end(), is_it))
      continue;
    damaged += sender.evidence->damaged();
    all += sender.frames();
  }
  if (all == 0) return "";
  if (damaged == 0) return " All other frames are clean.";
  return fmt::format(" Of all other frames, {} are damaged.", percent(share(damaged, all)));
}

}  // namespace modtap
