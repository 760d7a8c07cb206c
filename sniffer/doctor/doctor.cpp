#include "sniffer/doctor/doctor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "sniffer/doctor/detectors/detectors.hpp"
#include "sniffer/doctor/ranking.hpp"
#include "sniffer/doctor/signal/signal_diagnosis.hpp"

namespace modtap {
namespace {

/// Ten exchanges: with fewer, a fault that hits one frame in five could well have been missed.
constexpr std::uint64_t fewest_frames_for_health = 20;

/// Servers that no message reached. Many that were each tried only once or twice are a port scan.
void add_unheard_servers(const CaptureEvidence& evidence,
                         std::map<std::uint32_t, ExaminedBus>& buses) {
  constexpr std::size_t most_without_scan = 3;
  std::vector<std::uint32_t> seldom_tried;
  for (const auto& [id, of_bus] : evidence.buses()) {
    const NetworkEvidence& network = of_bus.network;
    if (network.failures() == 0 || buses.contains(id)) continue;
    buses.emplace(id, ExaminedBus{*network.bus, {.bus = network.bus}, of_bus});
    if (network.failures() < fewest_to_report) seldom_tried.push_back(id);
  }
  if (seldom_tried.size() <= most_without_scan) return;
  for (const std::uint32_t id : seldom_tried) buses.erase(id);
}

/// Among hundreds of damaged frames, the parts of a few look like frames of their own, and now and
/// then one has a good CRC. A unit that is known from no more than that need not exist.
bool may_be_made_of_junk(const UnitEvidence& unit, const ExaminedBus& bus) {
  constexpr std::uint64_t usual_frame_size = 8;
  constexpr std::uint64_t ruined_for_each_good_frame = 300;
  constexpr std::uint64_t ruined_for_each_damaged_reply = 100;
  const std::uint64_t ruined =
      bus.statistics.damaged + bus.statistics.noise_bytes / usual_frame_size;
  const std::uint64_t good = unit.polls + unit.replies.good();
  return bus.is_serial() && (good + 1) * ruined_for_each_good_frame <= ruined &&
         unit.replies.damaged() * ruined_for_each_damaged_reply <= ruined &&
         (unit.polls == 0 || !unit.was_answered);
}

std::map<std::uint32_t, ExaminedBus> examined_buses(const Statistics& statistics,
                                                    const TimingReport& timing,
                                                    const CaptureEvidence& evidence) {
  std::map<std::uint32_t, ExaminedBus> buses;
  for (const BusStatistics& counts : statistics.buses()) {
    const BusEvidence& of_bus = evidence.buses().at(counts.bus->id);
    ExaminedBus& bus =
        buses.emplace(counts.bus->id, ExaminedBus{*counts.bus, counts, of_bus}).first->second;
    if (of_bus.serial) bus.senders.push_back({std::nullopt, &of_bus.serial->requests});
  }
  add_unheard_servers(evidence, buses);
  for (const auto* unit : evidence.units().sorted()) {
    const DeviceStatistics* const counts = statistics.devices().find(*unit->bus, unit->unit);
    const auto bus = buses.find(unit->bus->id);
    if (counts == nullptr || bus == buses.end() || may_be_made_of_junk(unit->state, bus->second))
      continue;
    const ExaminedUnit& added =
        bus->second.units.emplace_back(ExaminedUnit{unit->unit, counts, &unit->state});
    if (unit->state.replies.frames > 0 && added.shows_life())
      bus->second.senders.push_back(added.sender());
  }
  for (const RuleResult& rule : timing.rules) buses.at(rule.bus->id).rules.push_back(&rule);
  return buses;
}

RankedBus examine(const ExaminedBus& bus) {
  Proposals proposals;
  for (const Detector& detector : detectors()) {
    if (bus.is_serial() || !detector.serial_only) detector.detect(bus, proposals);
  }
  return rank(bus, std::move(proposals));
}

void move_findings(std::vector<Finding> from, bool name_bus, std::vector<Finding>& to) {
  for (Finding& finding : from) {
    if (name_bus) finding.observation.insert(0, finding.bus->name + ": ");
    to.push_back(std::move(finding));
  }
}

bool is_firm(const Finding& finding) { return finding.confidence != Confidence::hint; }

/// Why the bus cannot be called healthy, though nothing was found to be wrong; else nothing.
std::string doubt_about(const Diagnosis& diagnosis, const Statistics& statistics,
                        const BusStatistics& all, bool has_blind_spot) {
  if (all.bytes == 0 && all.search_bytes > 0)
    return fmt::format("{} came while the settings were being sought; see the notes.",
                       counted(all.search_bytes, "byte"));
  if (all.bytes == 0 && diagnosis.findings.empty())
    return "Nothing was heard: check that the tap is on the pair and that a master is polling.";
  if (!diagnosis.findings.empty()) return "What follows was seen too seldom to be sure of.";
  if (statistics.devices().refused() > 0)
    return fmt::format("Only the first {} devices were examined.", most_devices);
  if (has_blind_spot) return "The capture cannot show that the bus is healthy; see the notes.";
  if (all.frames < fewest_frames_for_health)
    return "That is too little traffic to judge: listen for longer.";
  return "";
}

void conclude(const Statistics& statistics, bool has_blind_spot, Diagnosis& diagnosis) {
  BusStatistics all;
  for (const BusStatistics& bus : statistics.buses()) {
    all.frames += bus.frames;
    all.damaged += bus.damaged;
    all.noise_bytes += bus.noise_bytes;
    all.bytes += bus.bytes;
    all.search_bytes += bus.search_bytes;
    if (bus.first) all.first = std::min(*bus.first, all.first.value_or(latest_time));
  }
  diagnosis.start = all.first.value_or(0);
  diagnosis.summary = fmt::format("{}, {} damaged, {} of noise.", counted(all.frames, "good frame"),
                                  all.damaged, counted(all.noise_bytes, "byte"));
  if (std::any_of(diagnosis.findings.begin(), diagnosis.findings.end(), is_firm)) {
    diagnosis.verdict = Health::faulty;
    return;
  }
  const std::string doubt = doubt_about(diagnosis, statistics, all, has_blind_spot);
  diagnosis.verdict = doubt.empty() ? Health::healthy : Health::unknown;
  if (!doubt.empty()) diagnosis.summary += " " + doubt;
}

void leave_out_unselected(Diagnosis& diagnosis) {
  const auto unselected = [](const Finding& finding) { return !finding.selected; };
  std::erase_if(diagnosis.notes, unselected);
  if (const std::size_t left_out = std::erase_if(diagnosis.findings, unselected)) {
    diagnosis.summary += fmt::format(" The verdict is on all the traffic; -Y leaves out {}.",
                                     counted(left_out, "finding"));
  }
}

}  // namespace

Diagnosis diagnose(const Statistics& statistics, const TimingReport& timing,
                   const CaptureEvidence& evidence, std::span<const SignalMeasurements> signals) {
  const std::map<std::uint32_t, ExaminedBus> buses = examined_buses(statistics, timing, evidence);
  Diagnosis diagnosis;
  bool has_blind_spot = false;
  for (const auto& [id, bus] : buses) {
    RankedBus ranked = examine(bus);
    for (const SignalMeasurements& signal : signals) {
      if (signal.bus == &bus.bus) add_signal_findings(signal, ranked.findings, ranked.notes);
    }
    const bool name_bus = buses.size() > 1 || bus.bus.medium == Medium::network;
    move_findings(std::move(ranked.findings), name_bus, diagnosis.findings);
    move_findings(std::move(ranked.notes), name_bus, diagnosis.notes);
    has_blind_spot = has_blind_spot || ranked.has_blind_spot;
  }
  std::stable_sort(diagnosis.findings.begin(), diagnosis.findings.end(),
                   [](const Finding& a, const Finding& b) {
                     return std::pair(!is_firm(a), a.layer) < std::pair(!is_firm(b), b.layer);
                   });
  conclude(statistics, has_blind_spot, diagnosis);
  leave_out_unselected(diagnosis);
  return diagnosis;
}

std::string likely_causes(const Finding& finding) {
  std::string text;
  for (const Cause cause : finding.causes) {
    if (!text.empty()) text += text == facts_of(Cause::unexplained).phrase ? "; perhaps " : "; or ";
    text += facts_of(cause).phrase;
  }
  return text;
}

}  // namespace modtap
