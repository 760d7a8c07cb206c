// Damage that keeps to one end of a sender's frames, or that stops them early.
#include <fmt/format.h>

#include <algorithm>

#include "sniffer/doctor/detectors/detectors.hpp"

namespace modtap {
namespace {

/// A short capture has too few damaged frames for statistics. The signature then counts if it is
/// most of the damage that there is.
bool is_most_of_few(const ExaminedBus& bus, std::uint64_t count) {
  constexpr std::uint64_t most_that_are_few = 8;
  const std::uint64_t all = count_of(bus.damage());
  return count > 0 && all <= most_that_are_few && count * 3 >= all * 2;
}

/// A master that holds the line catches the quickest units, and spares those that answer later.
bool are_the_quickest(const ExaminedBus& bus, const std::vector<std::uint8_t>& suspects) {
  Nanos slowest_suspect = 0;
  Nanos quickest_other = latest_time;
  for (const ExaminedUnit& unit : bus.units) {
    const Histogram& response = unit.statistics->response;
    if (response.count() == 0) continue;
    if (std::find(suspects.begin(), suspects.end(), unit.id) != suspects.end()) {
      slowest_suspect = std::max(slowest_suspect, response.median());
    } else {
      quickest_other = std::min(quickest_other, response.median());
    }
  }
  return slowest_suspect <= quickest_other;
}

void name_causes_of_lost_heads(const ExaminedBus& bus, Finding& finding) {
  finding.causes = {Cause::driver_enabled_late};
  finding.next_test =
      "Its driver must be on before the first start bit: use hardware direction control, or add a "
      "delay before sending.";
  if (finding.units.empty()) return;
  if (finding.units.size() == 1 && !are_the_quickest(bus, finding.units))
    return finding.causes.push_back(Cause::missing_bias);
  finding.causes.push_back(Cause::driver_held);
  // A master that is slow to turn round is deaf itself, even if the wire carries the whole reply.
  // And a device's own fault would hit just the quickest of several units only by coincidence.
  if (finding.units.size() > 1 || bus.bus.origin == Origin::program || bus.senders.size() > 3)
    finding.causes = {Cause::driver_held, Cause::driver_enabled_late, Cause::missing_bias};
  if (finding.units.size() > 1) finding.units.clear();  // the fault is the master's
  finding.next_test =
      "Set a reply delay of 20 ms in the device. If that cures it, the master holds its driver on "
      "too long; if not, the device switches its own on too late.";
}

void propose_lost_heads(const ExaminedBus& bus, const std::vector<Sender>& suspects,
                        Proposals& out) {
  Proposal proposal{.finding = {.layer = Layer::sender}};
  std::vector<std::uint8_t>& units = proposal.finding.units;
  std::uint64_t proven = 0;
  for (const Sender& sender : suspects) {
    proposal.basis.push_back(sender.tally(DamageKind::head));
    proposal.chances += sender.frames();
    proven += sender.evidence->proven_heads;
    if (sender.unit) units.push_back(*sender.unit);
    // A lost head cannot always be proven: a reading in it may have changed since the last poll.
    const std::uint64_t bodies = count_of(sender.body_damage());
    proposal.side_effects.push_back(
        {sender.body_damage(), bodies - std::min(bodies, sender.evidence->head_intact)});
    proposal.side_effects.push_back(bus.debris_of(sender));
    proposal.side_effects.push_back(bus.timeouts_of(sender));
  }
  proposal.finding.observation =
      fmt::format("{}: {} of {} lost the first bytes, and the rest is intact.{}{}",
                  units.empty() ? "The master" : name_units(units), count_of(proposal.basis),

                  units.empty() ? counted(proposal.chances, "request")
                                : counted(proposal.chances, "reply", "replies"),
                  proven > 0 ? " With those bytes put back, the CRC holds." : "",
                  bus.compared_with_others(suspects));
  if (proven >= fewest_to_report) proposal.finding.confidence = Confidence::proven;
  name_causes_of_lost_heads(bus, proposal.finding);
  out.push_back(std::move(proposal));
}

/// Damage that is wrong from its start, but has no proven original, counts half against.
std::uint64_t judged_damage(const Sender& sender) {
  const std::uint64_t bodies = count_of(sender.body_damage());
  const std::uint64_t elsewhere = std::min(bodies, sender.evidence->head_intact);
  return sender.count(DamageKind::head) + sender.count(DamageKind::tail) + elsewhere +
         (bodies - elsewhere) / 2;
}

std::string describe_cuts(const SenderEvidence& seen) {
  std::string text = seen.shortest_cut == seen.longest_cut
                         ? fmt::format("after {}", counted(seen.shortest_cut, "byte"))
                         : fmt::format("after {} to {} bytes", seen.shortest_cut, seen.longest_cut);
  if (seen.continued == 0) return text + ".";
  return text + fmt::format(". The rest of {} came in the next read, and the CRC then holds.",
                            seen.continued);
}

}  // namespace

void detect_short_reads(const ExaminedBus& bus, Proposals& out) {
  // A contact that opens also stops a frame, but it garbles as many and loses requests too.
  constexpr double least_share_of_damage = 0.9;
  for (const Sender& sender : bus.senders) {
    const SenderEvidence& seen = *sender.evidence;
    const std::uint64_t cut = sender.count(DamageKind::cut_short);
    const Tallies stopped{sender.tally(DamageKind::cut_short),
                          sender.tally(DamageKind::pushed_out)};
    const std::uint64_t count = count_of(stopped) + seen.missing_tails;
    if (cut == 0 || cut * 2 < seen.missing_tails ||
        share(count, seen.damaged()) < least_share_of_damage)
      continue;
    const bool logged = is_logged(bus.bus);
    // A program whose timeout is too short misses whole replies too, but a tap does not.
    const SideEffect timeouts = bus.timeouts_of(sender);
    const bool misses = sender.unit && count_of(timeouts.symptoms) * 4 > count;
    if (!logged && (misses || (!is_most_of_few(bus, count) && !bus.stands_out(sender)))) continue;
    out.push_back(
        {.finding = {.layer = Layer::sender,
                     .observation =
                         fmt::format("{}: {} begin as they should and then stop, {}", sender.name(),
                                     sender.of_its_frames(count), describe_cuts(seen)),
                     .causes = logged && !misses
                                   ? std::vector{Cause::short_read}
                                   : std::vector{Cause::short_read, Cause::bad_connection},
                     .units = sender.units(),
                     .next_test =
                         logged ? "Have the program read until the reply's full length has "
                                  "come, with a longer timeout and a larger buffer. If a "
                                  "separate tap hears the same, it is the device that stops."
                                : "A tap hears the wire itself, so the sender stops. Check its "
                                  "supply while it sends, its terminals, and when it releases "
                                  "its driver.",
                     .confidence = seen.continued > 0 ? Confidence::proven : Confidence::likely},
         .basis = stopped,
         .chances = sender.frames(),
         .side_effects = {{sender.damage()}, bus.debris_of(sender), {timeouts.symptoms, count}}});
  }
}

void detect_clipped_tails(const ExaminedBus& bus, Proposals& out) {
  // How often damage from outside would land in just that byte, and turn just its high bits to 1.
  constexpr double tail_by_chance = 0.05;
  for (const Sender& sender : bus.senders) {
    const std::uint64_t tails = sender.count(DamageKind::tail);
    const std::uint64_t bodies = count_of(sender.body_damage());
    // A fault that ruins many of one sender's frames spoils some in their last byte alone.
    const bool part_of_more =
        bodies > 2 * tails && (bodies * 3 > sender.frames() || bus.stands_out(sender));
    if (part_of_more || (!beyond_chance(tails, sender.evidence->damaged(), tail_by_chance) &&
                         !is_most_of_few(bus, tails))) {
      continue;
    }
    Finding finding{
        .layer = Layer::sender,
        .observation = fmt::format("{}: {} {} wrong in the last byte only, which is missing or has "
                                   "its high bits turned to 1.{}",
                                   sender.name(), sender.of_its_frames(tails), is_or_are(tails),
                                   bus.compared_with_others({sender})),
        .causes = {Cause::driver_released_early},
        .units = sender.units(),
        .next_test =
            "Its driver must stay on until the last stop bit has left: switch on "
            "transmit-complete, not buffer-empty, or add a delay of one character after "
            "sending. A scope on its driver-enable pin confirms it.",
        .confidence = Confidence::proven};
    if (bus.bus.origin == Origin::program && sender.evidence->missing_tails >= tails) {
      finding.causes.push_back(Cause::short_read);
      finding.confidence = Confidence::likely;
    }
    out.push_back({.finding = finding,
                   .basis = {sender.tally(DamageKind::tail)},
                   .chances = sender.frames(),
                   .side_effects = {bus.timeouts_of(sender)}});
  }
}

void detect_lost_heads(const ExaminedBus& bus, Proposals& out) {
  // How often damage from outside would hit the first byte, in the shortest frames.
  constexpr double head_by_chance = 0.2;
  // A master that holds the line may catch each of several units only a few times.
  std::uint64_t of_replies = 0;
  std::uint64_t damage = 0;
  for (const Sender& sender : bus.senders) {
    of_replies += sender.unit ? sender.count(DamageKind::head) : 0;
    damage += judged_damage(sender);
  }
  const bool together =
      of_replies * 3 > damage * 2 && beyond_chance(of_replies, damage, head_by_chance);

  std::vector<Sender> repliers;
  for (const Sender& sender : bus.senders) {
    const std::uint64_t heads = sender.count(DamageKind::head);
    if (!beyond_chance(heads, judged_damage(sender), head_by_chance) &&
        !(together && sender.unit && heads > 1) &&
        !(is_most_of_few(bus, heads) && sender.evidence->proven_heads > 0)) {
      continue;
    }
    sender.unit ? repliers.push_back(sender) : propose_lost_heads(bus, {sender}, out);
  }
  if (!repliers.empty()) propose_lost_heads(bus, repliers, out);
}

}  // namespace modtap
