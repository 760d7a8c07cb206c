// Feeds a sink on a second core, so that a network capture is printed or counted while it is
// decoded.
#pragma once

#include <array>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "sniffer/pipeline/record_batch.hpp"
#include "sniffer/pipeline/sink.hpp"

namespace modtap {

/// The sink gets the same calls in the same order, and never two at once. Only whole batches go to
/// the thread, which starts with the first. Any other call is made directly, once the thread has
/// caught up, so the sink is up to date and at rest after `on_pause` and `on_end`. What the sink
/// throws is thrown by a later call.
///
/// The sink must not read `Bus::origin`, the one thing about a server that decoding may change.
class BackgroundSink final : public Sink {
 public:
  explicit BackgroundSink(Sink& sink) : sink_(sink) {}
  BackgroundSink(const BackgroundSink&) = delete;
  BackgroundSink& operator=(const BackgroundSink&) = delete;
  ~BackgroundSink() override;

  void on_record(const Record& record) override;
  void on_first_time(Nanos time) override { caught_up().on_first_time(time); }
  void on_pause() override { caught_up().on_pause(); }
  void on_end() override { caught_up().on_end(); }

 private:
  /// Enough that neither thread waits while the other is being woken.
  static constexpr std::size_t batch_count = 3;

  RecordBatch& batch(std::size_t number) { return batches_.at(number % batch_count); }
  void hand_over();
  void wait_for_backlog(std::size_t most);
  Sink& caught_up();
  void run();

  Sink& sink_;
  std::array<RecordBatch, batch_count> batches_;
  bool may_be_busy_ = false;

  std::mutex mutex_;  // guards the four below, though the caller's thread may read its own count
  std::size_t handed_over_ = 0;
  std::size_t delivered_ = 0;
  bool stopping_ = false;
  std::exception_ptr failure_;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace modtap
