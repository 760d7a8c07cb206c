// Applies -Y, -c and --duration, and hands what passes to every sink.
#pragma once

#include <algorithm>
#include <utility>

#include "sniffer/filter/filter.hpp"
#include "sniffer/pipeline/sink.hpp"

namespace modtap {

class Gate final : public Sink {
 public:
  Gate(std::optional<Filter> filter, std::optional<std::uint64_t> most_frames,
       std::optional<Nanos> duration)
      : filter_(std::move(filter)), most_frames_(most_frames), duration_(duration) {}

  void add(Sink& sink) { sinks_.push_back(&sink); }
  /// For a sink that needs the records which the filter holds back too. It gets no packets.
  void add_unfiltered(Sink& sink) { unfiltered_.push_back(&sink); }
  /// For the recording, which must get each record even if an output then fails.
  void add_first(Sink& sink) { sinks_.insert(sinks_.begin(), &sink); }

  /// Comes before any record if --from has cut the capture's start off.
  void on_first_time(Nanos time) override {
    if (std::exchange(knows_start_, true)) return;
    if (filter_) filter_->count_from(time);
    for (Sink* sink : sinks_) sink->on_first_time(time);
    for (Sink* sink : unfiltered_) sink->on_first_time(time);
  }
  void on_record(const Record& record) override {
    if (!first_time_ && record.time) {
      first_time_ = record.time;
      on_first_time(*first_time_);
    }
    if (record.time && is_past_duration(*record.time)) closed_ = true;
    if (closed_) return;
    for (Sink* sink : unfiltered_) sink->on_record(record);
    if (!selects(record)) return;
    pass(record);
    if (!record.is_frame()) return;
    if (record.status == Status::damaged) ++damaged_;
    closed_ = ++frames_ == most_frames_;
  }
  void pass(const Record& record) {
    for (Sink* sink : sinks_) sink->on_record(record);
  }
  void on_packet(const CapturedPacket& packet) override {
    // A packet comes before its records, so it cannot wait for one of them to close the gate.
    if (closed_ || is_past_duration(packet.time)) return;
    for (Sink* sink : sinks_) sink->on_packet(packet);
  }
  void on_pause() override {
    for (Sink* sink : sinks_) sink->on_pause();
  }
  void on_end() override {
    std::vector<Sink*> all = sinks_;
    all.insert(all.end(), unfiltered_.begin(), unfiltered_.end());
    end_all(all);
  }
  [[nodiscard]] bool wants_packets() const override {
    return std::any_of(sinks_.begin(), sinks_.end(),
                       [](const Sink* sink) { return sink->wants_packets(); });
  }

  [[nodiscard]] bool selects(const Record& record) const {
    return !filter_ || filter_->passes(record);
  }
  /// A limit has been reached, and nothing more will pass.
  [[nodiscard]] bool closed() const { return closed_; }
  [[nodiscard]] std::uint64_t frames() const { return frames_; }
  [[nodiscard]] std::uint64_t damaged() const { return damaged_; }

 private:
  [[nodiscard]] bool is_past_duration(Nanos time) const {
    return duration_ && first_time_ && time - *first_time_ > *duration_;
  }

  std::optional<Filter> filter_;
  std::optional<std::uint64_t> most_frames_;
  std::optional<Nanos> duration_;
  std::vector<Sink*> sinks_;
  std::vector<Sink*> unfiltered_;
  std::optional<Nanos> first_time_;
  std::uint64_t frames_ = 0;
  std::uint64_t damaged_ = 0;
  bool knows_start_ = false;
  bool closed_ = false;
};

}  // namespace modtap
