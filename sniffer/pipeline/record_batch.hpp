// Copies of many records, in memory that is used again. It is far cheaper than a `StoredRecord`
// for each, but holds only the usual record of a network capture.
#pragma once

#include <vector>

#include "sniffer/pipeline/sink.hpp"

namespace modtap {

// One thread fills a batch while another empties the next, so they must not share a cache line.
class alignas(64) RecordBatch {
 public:
  /// False, and nothing is added, if the record has values or a serial line's evidence, or is
  /// unusually large. The batch must not be full.
  bool add(const Record& record);
  [[nodiscard]] bool is_empty() const { return used_ == 0; }
  [[nodiscard]] bool is_full() const { return used_ + most_bytes_of_record > most_bytes; }
  /// Gives the sink each record in turn, and leaves the batch empty even if the sink throws.
  void deliver(Sink& sink);
  void clear() { used_ = 0; }

 private:
  /// About a thousand records. With fewer, waking the other thread takes a large part of the time.
  static constexpr std::size_t most_bytes = std::size_t{192} * 1024;
  /// Three copies of the longest frame fit, with its other fields and its connection's name.
  static constexpr std::size_t most_bytes_of_record = 1280;

  Bytes bytes_;
  std::size_t used_ = 0;
};

}  // namespace modtap
