// Gathers the evidence that only a serial line has.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "sniffer/doctor/evidence/evidence.hpp"

namespace modtap {

/// What a program or a tunnel's client sent is seen before the wire could damage it.
inline bool was_never_on_wire(const Record& frame) {
  return frame.direction == Direction::out ||
         (frame.bus->origin == Origin::tunnel && frame.role == Role::request);
}

class SerialObserver {
 public:
  explicit SerialObserver(SerialEvidence& evidence) : evidence_(evidence) {}

  /// `unit` is the record's, if it has one.
  void add(const Record& record, const Occurrence& seen, UnitEvidence* unit);
  void finish();

 private:
  /// A record that is not good waits for the frame after it.
  struct Waiting {
    StoredRecord record;
    Occurrence seen;
    UnitEvidence* unit = nullptr;
  };

  void add_timeout(const Record& event, const Occurrence& seen, UnitEvidence* unit);
  void add_good(const Record& frame, const Occurrence& seen, UnitEvidence* unit);
  void add_request(const Record& request, const Occurrence& seen);
  void add_flags(const Record& frame, const Occurrence& seen);
  void add_waiting(const Record* next);
  void add_damaged(const Record& frame, const Occurrence& seen, const Record* next,
                   SenderEvidence& sender);
  static void add_garbled(const Record& frame, const Damage& damage, SenderEvidence& sender);
  void add_junk(const Record& junk, const Occurrence& seen, const Record* next);
  void add_junk_reply(ByteView run, std::optional<JunkKind> kind, const Occurrence& seen);
  void count_bad_bytes(const Record& record, const Occurrence& seen);
  void add_edges(const Record& frame, const Occurrence& seen, SenderEvidence* sender);
  SenderEvidence* count_sender(const Record& frame, const Occurrence& seen, UnitEvidence* unit);
  [[nodiscard]] bool is_second_reply(const Record& reply) const;
  [[nodiscard]] bool is_frame(const Record& record, const UnitEvidence* unit) const;
  [[nodiscard]] bool is_wrong_as_before(const Record& frame, const Damage& damage,
                                        const SenderEvidence& sender);
  [[nodiscard]] std::size_t rest_of_cut_frame(ByteView run) const;

  SerialEvidence& evidence_;
  std::optional<Waiting> waiting_;
  std::uint64_t frames_ = 0;

  // The exchange that is going on.
  Bytes request_;
  Encoding request_encoding_ = Encoding::rtu;
  std::optional<Nanos> request_end_;
  struct {
    std::size_t size = 0;
    std::uint64_t key = 0;
  } reply_;
  UnitEvidence* just_asked_ = nullptr;
  UnitEvidence* just_answered_ = nullptr;
  std::uint64_t strays_since_request_ = 0;
  std::uint64_t requests_since_timeout_ = UINT32_MAX;
  std::array<std::uint64_t, 2> own_requests_{};  ///< the last two that the program sent

  // What came just before.
  Status previous_status_ = Status::ok;
  std::size_t bytes_since_request_ = 0;  ///< in no good frame
  std::size_t burst_ = 0;                ///< such bytes since the last silence
  Bytes cut_frame_;                      ///< the latest intact beginning
  std::size_t cut_frame_lacks_ = 0;
  SenderEvidence* cut_frame_sender_ = nullptr;

  std::unordered_map<std::uint64_t, std::uint64_t> next_poll_;
  std::uint64_t last_poll_ = 0;
  std::unordered_set<std::uint64_t> unmended_;
  int waveform_interest_ = 0;
};

}  // namespace modtap
