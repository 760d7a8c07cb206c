#include "sniffer/pipeline/background_sink.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <set>

#include "dissectors/base/error.hpp"
#include "sniffer/pipeline/gate.hpp"
#include "tests/unit/network/mirror.hpp"

namespace modtap::test {
namespace {

std::string all_fields_of(const Record& record) {
  const Payload& payload = record.payload;
  const auto number = [](auto field) { return static_cast<std::int64_t>(field); };
  const auto if_any = [&](auto field) { return field ? number(*field) : -1; };
  const std::array numbers{number(record.n),
                           number(record.event),
                           number(record.encoding),
                           number(record.status),
                           number(record.role),
                           if_any(record.time),
                           record.duration,
                           record.error,
                           if_any(record.unit),
                           if_any(record.function),
                           if_any(record.exception),
                           if_any(record.address),
                           if_any(record.count),
                           number(payload.table),
                           if_any(payload.address),
                           number(payload.count),
                           number(payload.written),
                           number(record.request),
                           if_any(record.response),
                           number(record.connection.id),
                           number(record.amount),
                           number(record.direction),
                           number(record.connection.transaction),
                           number(record.notes.has(Note::late))};
  return fmt::format("{} {} {} {} {} {}", fmt::join(numbers, " "), record.bus_name(),
                     to_hex(record.wire), to_hex(record.pdu), to_hex(payload.data), record.text);
}

/// Writes down every call that it gets, and fails at a given frame.
struct CallLog final : Sink {
  void on_record(const Record& record) override {
    if (record.n == failing_frame) throw Error("the disk is full");
    threads.insert(std::this_thread::get_id());
    calls.push_back(all_fields_of(record));
  }
  void on_pause() override { calls.emplace_back("pause"); }
  void on_end() override { calls.emplace_back("end"); }

  std::optional<std::uint64_t> failing_frame;
  std::vector<std::string> calls;
  std::set<std::thread::id> threads;
};

/// Enough for every batch to be used again. Some requests go unanswered.
void hear_busy_server(Mirror& mirror) {
  Talk talk(mirror.traffic);
  for (std::uint16_t id = 0; id < 10'000; ++id) {
    talk.ask(poll_of(id));
    if (id % 100 != 0) talk.answer(reply_to(id));
  }
  read_capture(mirror.out, pcap_file(mirror.traffic));
}

/// Each record is a copy that dies at once, as a decoder's own does. In some, the PDU is a view of
/// the frame.
void feed_with_interruptions(const Pipeline& network, const Pipeline& serial, Sink& sink) {
  for (const StoredRecord& record : network.records) {
    StoredRecord copy(record);
    if (copy->is_frame() && copy->n % 3 == 0) copy->pdu = copy->wire.last(copy->pdu.size());
    sink.on_record(*copy);
    if (record->n == 3000) sink.on_pause();
    if (record->n == 15'000) sink.on_record(*serial.records.at(0));
  }
  sink.on_end();
}

TEST(BackgroundSink, MakesTheSameCallsInTheSameOrderOnAnotherThread) {
  Mirror mirror;
  hear_busy_server(mirror);
  Pipeline serial;
  serial.decode({rtu("01 03 0000 0001")});
  CallLog direct;
  feed_with_interruptions(mirror.out, serial, direct);

  CallLog behind;
  BackgroundSink background(behind);
  feed_with_interruptions(mirror.out, serial, background);
  EXPECT_TRUE(behind.calls == direct.calls);
  EXPECT_EQ(behind.threads.size(), 2U);
}

TEST(BackgroundSink, DeliversARecordAtOnceIfItsBusMayStillChange) {
  const Bus of_a_log{.medium = Medium::network, .tap = {Batching::logged}};
  CallLog behind;
  BackgroundSink background(behind);
  background.on_record({.bus = &of_a_log});
  EXPECT_EQ(behind.calls.size(), 1U);
}

TEST(RecordBatch, KeepsEveryFieldOrElseRefusesTheRecord) {
  const Bus bus;
  const Bytes wire = hex("0007 0000 0006 11 06 0102 0304");
  Record record{.bus = &bus,
                .n = 1,
                .event = Event::mark,
                .encoding = Encoding::tcp,
                .status = Status::damaged,
                .role = Role::reply,
                .time = 2,
                .duration = 3,
                .error = 4,
                .wire = wire,
                .pdu = slice(wire, 7),
                .unit = 5,
                .function = 6,
                .exception = 7,
                .address = 8,
                .count = 9,
                .payload = {Table::holding, 10, 11, slice(wire, 10), true},
                .request = 12,
                .response = 13,
                .connection = {14, "a-b", 15},
                .amount = 16,
                .text = "why",
                .direction = Direction::in};
  record.notes.add(Note::late);
  RecordBatch batch;
  ASSERT_TRUE(batch.add(record));
  ASSERT_TRUE(batch.add({.bus = &bus}));
  CallLog log;
  batch.deliver(log);
  EXPECT_THAT(log.calls, testing::ElementsAre(all_fields_of(record), all_fields_of({.bus = &bus})));

  EXPECT_FALSE(batch.add({.bus = &bus, .line = {.gap_before = 0}}));
  const Bytes longest_message(1280);
  EXPECT_FALSE(batch.add({.bus = &bus, .wire = longest_message}));
}

TEST(BackgroundSink, ThrowsWhatItsSinkThrewAndDeliversNothingAfterIt) {
  Mirror mirror;
  hear_busy_server(mirror);
  CallLog behind;
  behind.failing_frame = 3000;
  BackgroundSink background(behind);
  EXPECT_THROW(mirror.out.replay_into(background), Error);
  EXPECT_THROW(background.on_end(), Error);
  EXPECT_THAT(behind.calls.back(), testing::StartsWith("2999 "));
}

TEST(Gate, EndsEverySinkThoughOneFails) {
  struct Failing final : Sink {
    void on_record(const Record& /*record*/) override {}
    void on_end() override { throw Error("the disk is full"); }
  } failing;
  CallLog other;
  Gate gate(std::nullopt, std::nullopt, std::nullopt);
  gate.add(failing);
  gate.add(other);
  EXPECT_THROW(gate.on_end(), Error);
  EXPECT_THAT(other.calls, testing::ElementsAre("end"));
}

}  // namespace
}  // namespace modtap::test
