// Two sinks as one.
#pragma once

#include <array>
#include <memory>

#include "sniffer/pipeline/sink.hpp"

namespace modtap {

class FanOut final : public Sink {
 public:
  FanOut(std::unique_ptr<Sink> first, std::unique_ptr<Sink> other)
      : first_(std::move(first)), other_(std::move(other)) {}

  void on_record(const Record& record) override {
    first_->on_record(record);
    other_->on_record(record);
  }
  void on_first_time(Nanos time) override {
    first_->on_first_time(time);
    other_->on_first_time(time);
  }
  void on_packet(const CapturedPacket& packet) override {
    first_->on_packet(packet);
    other_->on_packet(packet);
  }
  void on_pause() override {
    first_->on_pause();
    other_->on_pause();
  }
  void on_end() override { end_all(std::array{first_.get(), other_.get()}); }
  [[nodiscard]] bool wants_packets() const override {
    return first_->wants_packets() || other_->wants_packets();
  }

 private:
  std::unique_ptr<Sink> first_;
  std::unique_ptr<Sink> other_;
};

}  // namespace modtap
