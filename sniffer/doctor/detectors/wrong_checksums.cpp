// Whole frames whose CRC is wrong in a way that the wire cannot have caused.
#include <fmt/format.h>

#include <algorithm>

#include "sniffer/doctor/detectors/detectors.hpp"

namespace modtap {

void detect_wrong_checksums(const ExaminedBus& bus, Proposals& out) {
  for (const Sender& sender : bus.senders) {
    const std::uint64_t count = sender.count(DamageKind::wrong_checksum);
    const Tallies damage = sender.damage();
    // The first of several equal frames cannot be known for one, and is counted as garbled.
    if (count == 0 || count * 2 < count_of(damage)) continue;
    // Among thousands of damaged frames, one fits a known mistake by chance.
    const bool is_known = sender.evidence->checksum_faults * 2 >= count;
    const std::string_view fault = is_known ? sender.evidence->checksum_fault : "";
    const bool own = sender.evidence->exposed_bytes == 0;
    std::string why = "with the same bytes each time, which damage on the wire does not give";
    if (own) why = "as they leave the program, before the wire could damage them";
    if (!fault.empty()) why = fmt::format("because it {}", fault);
    Finding finding{
        .layer = Layer::sender,
        .observation =
            fmt::format("{}: {} {} whole, but the CRC is wrong, {}.", sender.name(),
                        sender.of_its_frames(count_of(damage)), is_or_are(count_of(damage)), why),
        .causes = {Cause::wrong_crc},
        .units = sender.units(),
        .next_test =
            "Paste one into modtap decode, which says what its CRC should be, and take that "
            "to whoever wrote the sender's software.",
        .confidence = own || !fault.empty() ? Confidence::proven : Confidence::likely};
    if (sender.unit && fault.empty() && !own) finding.causes.push_back(Cause::duplicate_address);
    out.push_back({.finding = finding,
                   .basis = damage,
                   .chances = sender.frames(),
                   .side_effects = bus.effects_of(sender),
                   .kind = own ? Proposal::Kind::conclusive : Proposal::Kind::fault});
  }
}

void detect_swapped_requests(const ExaminedBus& bus, Proposals& out) {
  const Tally& swapped = bus.serial().swapped_requests;
  Tallies unanswered;
  for (const ExaminedUnit& unit : bus.units) unanswered.push_back(&unit.evidence->unanswered);
  // Where they are answered, both ends agree on the order.
  if (swapped.count == 0 || count_of(unanswered) * 2 < swapped.count) return;
  out.push_back(
      {.finding =
           {.layer = Layer::sender,
            .observation = fmt::format(
                "The master: {} {} sent with the CRC high byte first. The standard sends the "
                "low byte first, so devices ignore them.",
                bus.senders.front().of_its_frames(swapped.count), is_or_are(swapped.count)),
            .causes = {Cause::wrong_crc},
            .next_test = "Swap the last two bytes of each request in the master's software.",
            .confidence = Confidence::proven},
       .basis = {&swapped},
       .chances = bus.frames(),
       .side_effects = {{unanswered, swapped.count}},
       .kind = is_rare(swapped.count, bus.frames()) ? Proposal::Kind::fault
                                                    : Proposal::Kind::conclusive});
}

}  // namespace modtap
