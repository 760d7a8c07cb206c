// Frames that come out of turn: replies after the master has moved on, and a second master. Either
// may show only by the collisions that it causes.
#include <fmt/format.h>

#include <algorithm>

#include "sniffer/doctor/detectors/detectors.hpp"

namespace modtap {
namespace {

/// Of damage by collisions, less than this share is in a bit or two only.
constexpr double most_slight_in_collisions = 0.2;

/// A second master also makes replies trail another request, but it does so to every unit, and
/// without making them any slower.
bool answers_late(const ExaminedBus& bus, const ExaminedUnit& unit) {
  constexpr double least_share_of_timeouts = 0.03;
  constexpr double clear_share_of_timeouts = 0.4;
  constexpr std::uint64_t trailing_for_each_collision = 10;
  const UnitEvidence& seen = *unit.evidence;
  const std::uint64_t late = seen.late.count;
  const std::uint64_t trailing = late + seen.overtaken.count;
  if (trailing == 0 || share(trailing, unit.unanswered()) < least_share_of_timeouts) return false;
  if (seen.slowest_late > 0 && late >= fewest_to_report && late > 2 * seen.overtaken.count &&
      share(late, unit.unanswered()) > clear_share_of_timeouts) {
    return true;
  }
  return bus.times_out_alone(unit) &&
         (late > seen.overtaken.count ||
          bus.statistics.damaged * trailing_for_each_collision < trailing);
}

/// The timeouts of late units whose replies never came through.
std::uint64_t collided_replies(const ExaminedBus& bus) {
  std::uint64_t count = 0;
  for (const ExaminedUnit& unit : bus.units) {
    if (answers_late(bus, unit))
      count += unit.unanswered() - std::min(unit.unanswered(), unit.statistics->late);
  }
  return count;
}

/// Frames that are out of turn fall close to others by accident.
Tallies short_gaps(const ExaminedBus& bus) {
  Tallies all;
  for (const RuleResult* rule : bus.rules) {
    if (rule->rule == Rule::frame_gap) all.insert(all.end(), {&rule->by_master, &rule->by_unit});
  }
  return all;
}

Tallies trailing_replies(const ExaminedBus& bus) {
  Tallies all;
  for (const ExaminedUnit& unit : bus.units)
    all.insert(all.end(), {&unit.evidence->late, &unit.evidence->overtaken});
  return all;
}

/// Collisions hit everyone, so a sender that stands out has a fault of its own, as has one whose
/// damage keeps to an end of its frames.
Tallies hit_by_collisions(const ExaminedBus& bus) {
  constexpr double most_heads = 0.5;
  constexpr double most_tails = 0.2;
  constexpr std::uint64_t few = 4;
  Tallies all = bus.shared_body_damage().tallies;
  for (const Sender& sender : bus.senders) {
    for (const auto& [kind, most] :
         {std::pair(DamageKind::head, most_heads), std::pair(DamageKind::tail, most_tails)}) {
      if (sender.count(kind) <= few || share(sender.count(kind), sender.evidence->damaged()) < most)
        all.push_back(sender.tally(kind));
    }
  }
  return all;
}

Proposal late_proposal(const ExaminedBus& bus, const ExaminedUnit& unit) {
  constexpr Nanos round_timeout = 100 * millisecond;
  const UnitEvidence& seen = *unit.evidence;
  const std::uint64_t late = seen.late.count + seen.overtaken.count;
  Finding finding{.layer = Layer::timing,
                  .observation = fmt::format(
                      "Unit {}: the master moved on from {} of {}, and {} came afterwards", unit.id,
                      unit.unanswered(), counted(seen.polls, "request"),
                      counted(late, "good reply", "good replies")),
                  .causes = {Cause::late_reply},
                  .units = {unit.id},
                  .frames = sum_of({&seen.late, &seen.overtaken}).frames,
                  .next_test = "Raise the master's timeout"};
  if (seen.slowest_late > 0) {
    const Nanos with_margin = (seen.slowest_late * 5 / 4 / round_timeout + 1) * round_timeout;
    finding.observation += fmt::format(", the slowest after {} ms", ms_text(seen.slowest_late));
    finding.next_test += fmt::format(" to {} ms or more", with_margin / millisecond);
  }
  finding.observation += ".";
  finding.next_test += ", or ask this device for fewer registers at a time.";
  Proposal proposal{.finding = finding,
                    .basis = {&seen.unanswered},
                    .chances = seen.polls,
                    .side_effects = {{{&seen.slow, &seen.late, &seen.overtaken}}}};
  if (!bus.is_serial()) return proposal;

  proposal.finding.observation +=
      " A late reply can collide with the next exchange, or be taken as its answer.";
  // Each that did not come through can have ruined itself, a request and that request's reply.
  const std::uint64_t collided =
      unit.unanswered() - std::min(unit.unanswered(), unit.statistics->late);
  proposal.side_effects.insert(proposal.side_effects.end(),
                               {{hit_by_collisions(bus), 3 * collided},
                                {unit.sender().damage(), collided},
                                {bus.senders.front().damage(), collided},
                                {bus.debris(), 3 * collided},
                                {bus.timeouts(), 2 * unit.unanswered()},
                                {trailing_replies(bus), unit.unanswered()},
                                {bus.misfits()},
                                {short_gaps(bus), 3 * unit.unanswered()}});
  return proposal;
}

double disorder_of(const SerialEvidence& serial) {
  return share(serial.out_of_order, serial.out_of_order + serial.in_order);
}

Proposal second_master_proposal(const ExaminedBus& bus, std::string observation, Tallies basis) {
  const Tallies effects = hit_by_collisions(bus) + bus.debris() + bus.timeouts() + bus.misfits() +
                          short_gaps(bus) + trailing_replies(bus);
  return {
      .finding = {.observation = std::move(observation),
                  .causes = {Cause::two_masters},
                  .next_test = "Unplug the master that you know of: if requests go on, find the "
                               "other (a logger, a display, a gateway). Keep one, or put an "
                               "arbitrating gateway between them."},
      .basis = std::move(basis),
      .chances = bus.frames(),
      .side_effects = {{effects}}};
}

std::string describe_rivalry(const ExaminedBus& bus, std::uint64_t early) {
  std::string text =
      fmt::format("{} of the polls are out of their usual order, and {} as in a collision.",
                  percent(disorder_of(bus.serial())),
                  counted(bus.shared_body_damage().frames, "frame is ruined", "frames are ruined"));
  if (early == 0) return text;
  return text + fmt::format(" {} came while the reply to another was still due.",
                            counted(early, "request"));
}

void propose_foreign_requests(const ExaminedBus& bus, Proposals& out) {
  const Tally& requests = bus.serial().foreign_requests;
  Proposal proposal = second_master_proposal(
      bus,
      fmt::format(
          "The program is a master, yet it received {} with a good CRC that it did not send.",
          counted(requests.count, "request")),
      {&requests});
  proposal.finding.confidence = Confidence::proven;
  if (!is_rare(requests.count, bus.frames())) proposal.kind = Proposal::Kind::conclusive;
  // The program reads only now and then, so it hears only parts of the other master's exchanges.
  for (const ExaminedUnit& unit : bus.units) {
    proposal.side_effects.push_back(
        {unit.sender().damage() +
         Tallies{&unit.evidence->unanswered, &unit.evidence->junk_replies.runs}});
  }
  out.push_back(std::move(proposal));
}

/// On a busy line no late reply may ever come through. They show all the same, as collisions that
/// follow one unit's timeouts and hit other senders too.
void propose_late_by_collisions(const ExaminedBus& bus, const BodyDamage& damage, Proposals& out) {
  constexpr double nearly_all = 0.9;
  const auto timeouts_of = [](const ExaminedUnit& any) {
    return any.evidence->was_answered ? any.evidence->first_timeouts : 0;
  };
  const auto unit = std::max_element(bus.units.begin(), bus.units.end(), [&](auto a, auto b) {
    return timeouts_of(a) < timeouts_of(b);
  });
  if (unit == bus.units.end() || timeouts_of(*unit) < 2 || answers_late(bus, *unit)) return;
  if (bus.statistics.damaged < std::max(fewest_to_report, timeouts_of(*unit)) ||
      damage.senders < 2 || damage.after_timeout <= nearly_all ||
      damage.slight >= most_slight_in_collisions) {
    return;
  }
  Proposal proposal = late_proposal(bus, *unit);
  proposal.finding.observation +=
      " Frames are ruined only just after those timeouts, as if the replies came then.";
  proposal.finding.causes = {Cause::late_reply, Cause::bad_connection, Cause::two_masters};
  out.push_back(std::move(proposal));
}

}  // namespace

void detect_late_replies(const ExaminedBus& bus, Proposals& out) {
  for (const ExaminedUnit& unit : bus.units) {
    if (answers_late(bus, unit)) out.push_back(late_proposal(bus, unit));
  }
}

void detect_second_master(const ExaminedBus& bus, Proposals& out) {
  if (bus.serial().foreign_requests.count > 0) return propose_foreign_requests(bus, out);
  if (bus.bus.origin == Origin::program) return;  // it would have received the other's requests
  Tallies crossed;
  for (const ExaminedUnit& unit : bus.units) {
    // Without times, every reply that trails another request looks late.
    const Tally& tally =
        bus.bus.time_base == TimeBase::none ? unit.evidence->late : unit.evidence->overtaken;
    if (tally.count > 0 && !answers_late(bus, unit)) crossed.push_back(&tally);
  }
  // A late reply that collides makes about one in four of the exchanges after it cross.
  const std::uint64_t count = count_of(crossed);
  if (count < fewest_to_report || crossed.size() < 2 || count * 4 <= collided_replies(bus)) return;
  Proposal proposal = second_master_proposal(
      bus, describe_rivalry(bus, std::max(count, bus.serial().intrusions.count)), crossed);
  if (bus.statistics.damaged == 0)
    proposal.finding.causes.push_back(Cause::late_reply);  // a timeout that is far too short
  out.push_back(std::move(proposal));
}

void detect_collisions(const ExaminedBus& bus, Proposals& out) {
  constexpr double least_disorder = 0.005;
  constexpr double most_of_one_sender = 0.75;
  constexpr std::uint64_t fewest_collisions = 8;
  constexpr double most_after_timeouts = 0.7;
  // Collisions need two senders on the wire, and a log shows only what one port made of it.
  if (bus.bus.origin == Origin::program || bus.bus.origin == Origin::tunnel) return;
  const SerialEvidence& serial = bus.serial();
  const BodyDamage damage = bus.shared_body_damage();
  propose_late_by_collisions(bus, damage, out);

  const std::uint64_t by_late_replies = collided_replies(bus);
  const bool shuffled = serial.out_of_order >= 2 && disorder_of(serial) > least_disorder;
  const bool intruding = serial.intrusions.count >= fewest_to_report + by_late_replies / 2;
  const bool colliding = damage.senders > 2 &&
                         damage.frames >= fewest_collisions + by_late_replies &&
                         share(damage.of_worst_sender, damage.frames) < most_of_one_sender;
  if (!shuffled || bus.may_be_misplaced(damage.frames) ||
      damage.slight >= most_slight_in_collisions || (!intruding && !colliding)) {
    return;
  }
  Proposal proposal =
      second_master_proposal(bus, describe_rivalry(bus, serial.intrusions.count), damage.tallies);
  proposal.finding.causes = {
      Cause::two_masters,
      damage.after_timeout > most_after_timeouts ? Cause::late_reply : Cause::interference,
      Cause::bad_connection};
  out.push_back(std::move(proposal));
}

}  // namespace modtap
