// The receiving end of the pipeline.
#pragma once

#include "dissectors/modbus/record.hpp"
#include "dissectors/network/packet.hpp"

namespace modtap {

/// How the text of a mark begins if a trigger set it.
constexpr std::string_view trigger_mark = "trigger: ";

/// Every analysis, output and screen is fed through this.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual void on_record(const Record& record) = 0;
  /// When the capture began, even if a filter holds that record back.
  virtual void on_first_time(Nanos /*time*/) {}
  /// The packets of Modbus connections, each before the records that it completes.
  virtual void on_packet(const CapturedPacket& /*packet*/) {}
  /// Open-ended sources only: all that has been read so far has been delivered. Comes at least
  /// every 100 ms, traffic or not.
  virtual void on_pause() {}
  virtual void on_end() {}

  [[nodiscard]] virtual bool wants_packets() const { return false; }
};

/// Ends each sink even if another fails, and then throws the first failure.
void end_all(std::span<Sink* const> sinks);

}  // namespace modtap
