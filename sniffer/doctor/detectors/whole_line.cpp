// Damage that no sender and no part of the frame stands out in.
#include <fmt/format.h>

#include <algorithm>

#include "sniffer/doctor/detectors/detectors.hpp"

namespace modtap {
namespace {

constexpr std::string_view interference_test =
    "Watch the error rate while drives and contactors nearby are switched off and on. Route the "
    "pair away from power cables, earth its screen at one end, and check that the common wire is "
    "connected.";

/// The damage of the senders that do not stand out, wherever in the frame it fell.
Tallies shared_damage(const ExaminedBus& bus) {
  Tallies all;
  for (const Sender& sender : bus.senders) {
    if (!bus.stands_out(sender)) all = std::move(all) + sender.damage();
  }
  return all;
}

std::size_t senders_hit(const ExaminedBus& bus) {
  return static_cast<std::size_t>(
      std::count_if(bus.senders.begin(), bus.senders.end(),
                    [](const Sender& sender) { return sender.evidence->damaged() > 0; }));
}

/// The glitches on a trace that keep to no delay after an edge.
std::uint64_t stray_glitches(const ExaminedBus& bus) {
  const GlitchCount& glitches = bus.serial().glitches;
  const std::uint64_t ringing = glitches.ringing(bus.bus.line).glitches;
  return glitches.glitches - ringing > ringing ? glitches.glitches - ringing : 0;
}

/// Most spikes from outside miss the middle of a bit, and so leave their frame good. Two drivers at
/// once also make short pulses, but only in frames that they ruin, which another cause may explain.
bool glitches_spare_frames(const ExaminedBus& bus) {
  constexpr double least_share_spared = 0.25;
  const GlitchCount& glitches = bus.serial().glitches;
  return share(glitches.good_frames, glitches.frames.count) >= least_share_spared;
}

}  // namespace

/// Spells of damage that hit several senders at once, on a line that is clean between them.
void detect_bursts(const ExaminedBus& bus, Proposals& out) {
  constexpr std::uint64_t fewest_in_all = 6;
  constexpr std::uint64_t fewest_in_each = 3;
  // The spells fill at most a fifth of a capture that is long enough to have rests between them.
  constexpr Nanos parts_of_capture = 5;
  constexpr Nanos shortest_capture = 120 * second;
  const Tallies damage = shared_damage(bus);
  const Tally all = sum_of(damage);
  const std::optional<When> when = all.episodes.when();
  if (!when || senders_hit(bus) < 2 || bus.may_be_misplaced(all.count) ||
      all.count < std::max(fewest_in_all, fewest_in_each * when->episodes) ||
      bus.statistics.span() < shortest_capture ||
      when->usual_length * static_cast<Nanos>(when->episodes) >
          bus.statistics.span() / parts_of_capture) {
    return;
  }
  const bool recurs = when->episodes > 1;
  out.push_back(
      {.finding =
           {.observation = fmt::format(
                "{} frames from {} senders are damaged in {}, and the line is clean {}. What "
                "hits all at once comes from outside, as from a machine that switches.",
                all.count, senders_hit(bus), counted(when->episodes, "burst"),
                recurs ? "between them" : "before and after"),
            .causes = recurs ? std::vector{Cause::interference, Cause::ground_offset}
                             : std::vector{Cause::interference, Cause::bad_connection},
            .next_test =
                "Find what starts or runs at those times. " + std::string(interference_test)},
       .basis = damage,
       .side_effects = {{bus.debris()}, {bus.timeouts(), 3 * all.count}, {bus.misfits()}}});
}

/// Short pulses on the idle line, which only something from outside can put there.
void detect_interference(const ExaminedBus& bus, Proposals& out) {
  // Ruined frames leave scraps that look the same, but not beside this share of them.
  constexpr double least_share_in_silence = 0.12;
  const BodyDamage damage = bus.shared_body_damage();
  const Tallies pulses = bus.junk({JunkKind::stray, JunkKind::spike});
  // Stray zeros are a floating line's, which makes about as many other strays.
  const std::uint64_t in_silence =
      count_of(pulses) -
      std::min(count_of(bus.junk({JunkKind::stray})), 2 * bus.serial().junk.zeros());
  const std::uint64_t glitches = stray_glitches(bus);
  const bool by_bytes =
      in_silence >= 2 && share(in_silence, in_silence + damage.frames) >= least_share_in_silence;
  const bool by_edges = glitches >= fewest_to_report && glitches * 4 >= damage.frames;
  const bool floats = in_silence < count_of(pulses) / 2;
  Tallies basis = damage.tallies + (floats ? bus.junk({JunkKind::spike}) : pulses);
  if (by_edges && glitches_spare_frames(bus)) basis = {&bus.serial().glitches.frames};
  if ((!by_bytes && !by_edges) || count_of(basis) < fewest_to_report) return;

  std::string observation =
      damage.frames == 0
          ? "The frames are intact."
          : fmt::format("{} of {} frames {} damaged in random places, from {}.", damage.frames,
                        bus.frames(), is_or_are(damage.frames), counted(damage.senders, "sender"));
  if (by_bytes)
    observation +=
        fmt::format(" Short pulses read as junk in the silence {}.", how_often(in_silence));
  if (by_edges)
    observation +=
        fmt::format(" The trace has {} unrelated to the data's edges.", counted(glitches, "spike"));
  out.push_back(
      {.finding = {.observation = observation,
                   .causes = {Cause::interference,
                              damage.frames == 0 ? Cause::missing_bias : Cause::ground_offset,
                              Cause::bad_connection},
                   .next_test = std::string(interference_test)},
       .basis = basis,
       .chances = bus.frames(),
       .side_effects = {{shared_damage(bus) + bus.debris() + bus.timeouts() + bus.misfits()}}});
}

/// A few wrong bits here and there, and a clean silence. Bytes cannot say what flipped them.
void detect_bit_errors(const ExaminedBus& bus, Proposals& out) {
  // Most errors in a reply that changes cannot be placed, so this share of proven ones is enough.
  constexpr double least_slight_share = 0.2;
  const BodyDamage damage = bus.shared_body_damage();
  if (damage.frames < fewest_to_report || damage.slight < least_slight_share) return;
  const std::uint32_t baud = bus.bus.line.baud;
  const std::string rarity =
      baud > highest_baud_safe_from_reflections
          ? fmt::format("At {} baud, reflections can do this.", baud)
          : fmt::format(
                "Reflections seldom do this {}: up to {} baud, a missing terminator alone "
                "flips no bit.",
                baud == 0 ? "at the usual rates" : fmt::format("at {} baud", baud),
                highest_baud_safe_from_reflections);
  out.push_back(
      {.finding =
           {.observation =
                fmt::format("{} of {} frames, from {}, are damaged. Those that could be mended "
                            "were wrong in a bit or two. {}",
                            damage.frames, bus.frames(), counted(damage.senders, "sender"), rarity),
            .causes = {Cause::unexplained, Cause::reflections, Cause::interference},
            .next_test =
                "Halve the baud rate: reflections fade with it, and interference does not. " +
                std::string(termination_test)},
       .basis = damage.tallies,
       .chances = bus.frames(),
       .side_effects = {{shared_damage(bus) + bus.timeouts() + bus.misfits()},
                        {bus.debris(), damage.frames}}});
}

}  // namespace modtap
