// One bus as the detectors see it: its evidence, which they only read, and the questions that
// several of them ask of it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sniffer/analysis/statistics.hpp"
#include "sniffer/analysis/timing.hpp"
#include "sniffer/doctor/evidence/evidence.hpp"

namespace modtap {

/// Some of the evidence's tallies. A tally's address names it.
using Tallies = std::vector<const Tally*>;

Tallies operator+(Tallies first, const Tallies& more);
std::uint64_t count_of(const Tallies& tallies);
Tally sum_of(const Tallies& tallies);

/// Symptoms that would follow from a proposal's cause, and at most how many of them.
struct SideEffect {
  Tallies symptoms;
  std::uint64_t most = UINT64_MAX;
};

/// A driver on a serial line.
struct Sender {
  std::optional<std::uint8_t> unit;  ///< not set for the master
  const SenderEvidence* evidence = nullptr;

  [[nodiscard]] std::uint64_t frames() const { return evidence->frames; }
  [[nodiscard]] const Tally* tally(DamageKind kind) const { return &evidence->of(kind); }
  [[nodiscard]] std::uint64_t count(DamageKind kind) const { return tally(kind)->count; }
  [[nodiscard]] Tallies damage() const;
  /// The damage that keeps to neither end of a frame.
  [[nodiscard]] Tallies body_damage() const;

  /// "Unit 5" or "The master".
  [[nodiscard]] std::string name() const;
  /// "38 of 60 replies".
  [[nodiscard]] std::string of_its_frames(std::uint64_t count) const;
  [[nodiscard]] std::vector<std::uint8_t> units() const {
    return unit ? std::vector{*unit} : std::vector<std::uint8_t>{};
  }
};

struct ExaminedUnit {
  std::uint8_t id = 0;
  const DeviceStatistics* statistics = nullptr;
  const UnitEvidence* evidence = nullptr;

  [[nodiscard]] std::uint64_t unanswered() const { return evidence->unanswered.count; }
  [[nodiscard]] Sender sender() const { return {id, &evidence->replies}; }
  [[nodiscard]] bool shows_life() const;
};

/// The body damage of all senders together.
struct BodyDamage {
  Tallies tallies;
  std::uint64_t frames = 0;
  std::size_t senders = 0;
  std::uint64_t of_worst_sender = 0;
  double slight = 0;         ///< the share that is a bit or two, as no collision is
  double after_timeout = 0;  ///< the share that came just after one
};

struct ExaminedBus {
  const Bus& bus;
  BusStatistics statistics;
  const BusEvidence& evidence;
  std::vector<ExaminedUnit> units;
  std::vector<Sender> senders;  ///< the master first; empty without a serial line
  std::vector<const RuleResult*> rules;

  [[nodiscard]] bool is_serial() const { return evidence.serial != nullptr; }
  [[nodiscard]] std::uint64_t frames() const { return statistics.frames + statistics.damaged; }
  [[nodiscard]] const ExaminedUnit* find_unit(std::uint8_t id) const;
  /// Of the units that show life.
  [[nodiscard]] Tallies timeouts() const;
  /// Whether this unit's requests time out far more often than the others' do.
  [[nodiscard]] bool times_out_alone(const ExaminedUnit& unit) const;
  /// Replies that were paired with a request that they do not fit, as happens when frames are lost.
  [[nodiscard]] Tallies misfits() const;

  // The rest is for serial lines only.
  [[nodiscard]] const SerialEvidence& serial() const { return *evidence.serial; }
  /// Good and damaged.
  [[nodiscard]] std::uint64_t replies() const;
  [[nodiscard]] Tallies junk(std::initializer_list<JunkKind> kinds) const;
  /// The junk that an electrical fault or a ruined frame can leave.
  [[nodiscard]] Tallies debris() const;
  [[nodiscard]] Tallies damage(DamageKind kind) const;
  [[nodiscard]] Tallies damage() const;
  /// All that a fault of the whole line can cost: frames, silence, and answers.
  [[nodiscard]] Tallies line_symptoms() const;
  /// The noise that a sender's ruined frames can have left.
  [[nodiscard]] SideEffect debris_of(const Sender& sender) const;
  /// The timeouts that they can have caused.
  [[nodiscard]] SideEffect timeouts_of(const Sender& sender) const;
  /// Those two and its damage: all that follows from a fault that ruins a sender's frames.
  [[nodiscard]] std::vector<SideEffect> effects_of(const Sender& sender) const;
  /// Of the senders that do not stand out.
  [[nodiscard]] BodyDamage shared_body_damage() const;
  /// Whether this sender's body damage is far beyond what the others suffer.
  [[nodiscard]] bool stands_out(const Sender& sender) const;
  /// Whether so little of all the damage may be parts of one sender's ruined frames, which were
  /// taken for the frames of others.
  [[nodiscard]] bool may_be_misplaced(std::uint64_t damaged) const;
  /// " All other frames are clean." or the like, to end an observation on these senders.
  [[nodiscard]] std::string compared_with_others(const std::vector<Sender>& suspects) const;
};

}  // namespace modtap
