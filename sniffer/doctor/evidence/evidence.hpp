// What the doctor keeps of a capture: counts, times and example frames, never the frames
// themselves. Each damaged frame and each run of noise is counted under exactly one kind, so the
// doctor can tell what its findings leave unaccounted for.
#pragma once

#include <array>
#include <map>
#include <memory>

#include "dissectors/modbus/stored_record.hpp"
#include "sniffer/doctor/evidence/damage.hpp"
#include "sniffer/doctor/evidence/edge_evidence.hpp"
#include "sniffer/doctor/evidence/junk.hpp"
#include "sniffer/doctor/evidence/network_evidence.hpp"
#include "sniffer/doctor/evidence/search_evidence.hpp"

namespace modtap {

/// Of one driver on a serial line: a unit's replies, or all the requests.
struct SenderEvidence {
  static constexpr std::size_t frame_parts = 10;

  std::uint64_t frames = 0;         ///< good and damaged
  std::uint64_t exposed_bytes = 0;  ///< of the frames that crossed the wire before they were seen
  Tally traced_frames;              ///< those whose edges were seen
  std::array<Tally, damage_kinds> damage;

  std::uint64_t proven_heads = 0;       ///< of those with a lost head, how many the CRC confirms
  std::uint64_t missing_tails = 0;      ///< of those with a wrong last byte, how many lack it
  std::size_t shortest_cut = SIZE_MAX;  ///< the sizes of those that were cut short
  std::size_t longest_cut = 0;
  std::uint64_t continued = 0;        ///< those of them whose rest came in a later read
  std::uint64_t after_timeout = 0;    ///< damaged while a late reply may have been on its way
  std::string_view alteration;        ///< what a port did to the latest frame that it altered
  std::string_view checksum_fault;    ///< what it computes for a CRC, where that is known
  std::uint64_t checksum_faults = 0;  ///< how many frames showed one

  // Of those that are damaged neither in the head nor in the tail:
  std::uint64_t out_of_step = 0;  ///< short, and garbled from the start in a way seen before
  std::uint64_t head_intact = 0;
  std::uint64_t high_bits_paired = 0;
  std::array<std::uint32_t, 4> garbled_starts{};  ///< the latest

  std::array<std::uint64_t, frame_parts> by_part{};  ///< where proven damage fell
  ClockMeter clock;

  [[nodiscard]] const Tally& of(DamageKind kind) const {
    return damage.at(static_cast<std::size_t>(kind));
  }
  [[nodiscard]] std::uint64_t damaged() const {
    std::uint64_t all = 0;
    for (const Tally& kind : damage) all += kind.count;
    return all;
  }
  [[nodiscard]] std::uint64_t good() const { return frames - damaged(); }
};

/// A request that a unit has answered with an exception.
struct Refusal {
  std::uint8_t function = 0;
  std::uint8_t exception = 0;
  std::optional<std::uint16_t> address;
  std::optional<std::uint16_t> count;
  Tally refused;
  std::uint64_t granted = 0;  ///< since it was first refused
};

/// Good replies that depart from the standard in one way, and the latest of them with its request.
struct Departure {
  Tally replies;
  Bytes request;  ///< unit and PDU, as far as they are known; `reply` likewise
  Bytes reply;
};

/// Noise that came where a unit's reply was due.
struct JunkReplies {
  Tally runs;
  std::uint64_t foreign = 0;  ///< text, or with a checksum of its own
  std::uint64_t repeats = 0;  ///< the same as the run before
  std::uint64_t sized_as_request = 0;
  Bytes latest;  ///< its first bytes
};

struct UnitEvidence {
  std::uint64_t polls = 0;
  std::uint8_t first_function = 0;
  bool asked_after_neighbour = false;  ///< first asked right after the address below or above
  bool was_answered = false;           ///< perhaps under another address

  SenderEvidence replies;
  JunkReplies junk_replies;
  std::uint64_t strays_for_reply = 0;  ///< runs of stray bytes after requests that got nothing else
  Tally after_reply;  ///< noise that is more than strays, or a second reply, just after a good one
  std::uint64_t second_replies = 0;

  Tally unanswered;
  std::uint64_t first_timeouts = 0;  ///< those of them that no other timeout came just before
  std::uint64_t silent_run = 0;      ///< requests unanswered since it last spoke
  std::uint64_t longest_silent_run = 0;

  std::optional<Nanos> usual_response;
  Tally late;       ///< after the master had waited its time
  Tally overtaken;  ///< after another request, though no slower than usual
  Nanos slowest_late = 0;
  Tally slow;

  Tally exceptions;
  std::vector<Refusal> refusals;
  std::map<Note, Departure> departures;
};

/// Of all the bytes that are in no good frame.
struct ByteCounts {
  std::array<std::uint64_t, 256> values{};
  std::array<std::uint64_t, 256> first_values{};  ///< of the longer runs after a silence or a frame
  std::array<std::uint64_t, 10> burst_sizes{};  ///< between two silences; the last is that or more
  std::uint64_t flagged = 0;                    ///< by the UART
  Tally records;
};

/// What only a serial line has, also one that is carried over a network.
struct SerialEvidence {
  SenderEvidence requests;
  JunkEvidence junk;
  ByteCounts bad_bytes;
  GlitchCount glitches;

  Tally echoes;
  std::uint64_t cut_echoes = 0;         ///< those of them that were not whole
  Tally intrusions;                     ///< requests sent while a reply was still due
  Tally foreign_requests;               ///< received by a program that is itself a master
  Tally swapped_requests;               ///< with the CRC high byte first
  std::uint64_t received_requests = 0;  ///< by a program that sends none, and so is a device
  Tally broadcast_reads;                ///< sent to unit 0
  Tally other_encoding;                 ///< RTU replies to ASCII requests, or the reverse
  std::uint64_t out_of_order = 0;  ///< requests that did not follow the one they followed last time
  std::uint64_t in_order = 0;

  Tally flagged_good_frames;
  std::array<std::uint64_t, 2> good_bytes_by_parity{};  ///< by whether their count of ones is odd
  std::array<std::uint64_t, 2> flagged_by_parity{};

  bool ascii = false;                    ///< any frame was in Modbus ASCII
  std::optional<StoredRecord> waveform;  ///< a frame worth drawing
};

struct BusEvidence {
  std::unique_ptr<SerialEvidence> serial;
  SearchEvidence search;
  std::uint64_t last_frame = 0;
  std::optional<std::uint8_t> last_unit_asked;

  // Limits of the capture itself.
  Tally unchecked;
  Tally cut_by_logger;
  Tally losses;
  std::uint64_t bytes_lost = 0;
  std::uint64_t packets_dropped = 0;
  bool triggered = false;  ///< only windows of the traffic were kept

  NetworkEvidence network;
};

/// A capture of no more frames than these was pasted by somebody who has a question about them.
constexpr std::uint64_t most_pasted_frames = 8;

/// A reply that takes this long holds up any master's polling.
constexpr Nanos slow_response = second;

}  // namespace modtap
