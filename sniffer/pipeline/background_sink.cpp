#include "sniffer/pipeline/background_sink.hpp"

#include "dissectors/network/network_outlet.hpp"

namespace modtap {

BackgroundSink::~BackgroundSink() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void BackgroundSink::on_record(const Record& record) {
  RecordBatch& filling = batch(handed_over_);
  // What is known of a serial line or a log changes as it is read, so its records cannot wait.
  if (!comes_in_packets(*record.bus) || !filling.add(record)) {
    return caught_up().on_record(record);
  }
  if (filling.is_full()) hand_over();
}

void BackgroundSink::hand_over() {
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  may_be_busy_ = true;
  {
    const std::scoped_lock lock(mutex_);
    ++handed_over_;
  }
  changed_.notify_all();
  wait_for_backlog(batch_count - 1);
}

void BackgroundSink::wait_for_backlog(std::size_t most) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return failure_ || handed_over_ - delivered_ <= most; });
  if (!failure_) return;
  batch(handed_over_).clear();
  std::rethrow_exception(failure_);
}

Sink& BackgroundSink::caught_up() {
  if (may_be_busy_) wait_for_backlog(0);
  may_be_busy_ = false;
  if (RecordBatch& filling = batch(handed_over_); !filling.is_empty()) filling.deliver(sink_);
  return sink_;
}

void BackgroundSink::run() {
  std::unique_lock lock(mutex_);
  while (!failure_) {
    changed_.wait(lock, [this] { return stopping_ || delivered_ < handed_over_; });
    if (stopping_) return;
    RecordBatch& next = batch(delivered_);
    lock.unlock();
    std::exception_ptr failure;
    try {
      next.deliver(sink_);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    lock.lock();
    failure_ = failure;
    ++delivered_;
    changed_.notify_all();
  }
}

}  // namespace modtap
