#include "sniffer/analysis/statistics.hpp"

#include <gtest/gtest.h>

#include "sniffer/analysis/bins.hpp"
#include "sniffer/simulator/random.hpp"
#include "tests/support/timed_line.hpp"
#include "tests/support/traffic.hpp"

namespace modtap::test {

TEST(Statistics, CountsEachDeviceAndTimesItsPolls) {
  const Nanos character = LineSettings{9600}.character_time();
  Pipeline pipeline;
  TimedLine line(pipeline);
  line.send(0, rtu("01 11")).send(10 * millisecond, rtu("01 11 06 2aff 41636d65"));
  for (int cycle = 0; cycle < 10; ++cycle) {
    line.send(50 * millisecond, rtu("01 03 0000 0001"))
        .send(10 * millisecond, rtu("01 03 02 0007"));
    line.send(40 * millisecond, rtu("02 03 0000 0001"));
  }
  line.end();
  Statistics statistics;
  pipeline.replay_into(statistics);

  const auto devices = statistics.devices().sorted();
  ASSERT_EQ(devices.size(), 2U);
  EXPECT_EQ(devices[0]->state.replies, 11U);
  EXPECT_EQ(devices[0]->state.identity, "Acme");
  EXPECT_EQ(devices[0]->state.response.median(), 10 * millisecond);
  EXPECT_EQ(devices[0]->state.poll_period.median(), 100 * millisecond + 23 * character);
  EXPECT_EQ(devices[1]->state.no_reply, 9U);
  EXPECT_DOUBLE_EQ(devices[1]->state.error_rate(), 0.9);
  EXPECT_NEAR(statistics.buses().at(0).load().value_or(0),
              245 * to_ms(character) / (1010 + 245 * to_ms(character)), 1e-6);
}

TEST(Statistics, BreaksADeviceDownByClientFunctionAndException) {
  Traffic traffic;
  for (const char* client : {"10.0.0.9:40000", "10.0.0.9:40001"}) {
    Talk(traffic, client).ask(mbap(1, "01 04 0000 0001")).answer(mbap(1, "01 04 02 0007"));
  }
  Talk other(traffic, "10.0.0.8:40000");
  other.ask(mbap(1, "01 03 0000 0001")).answer(mbap(1, "01 83 02"));
  other.ask(mbap(2, "01 03 0001 0001")).close();
  Pipeline pipeline;
  Statistics statistics;
  read_capture(pipeline, pcap_file(traffic)).replay_into(statistics);

  const DeviceStatistics& device = statistics.devices().sorted().at(0)->state;
  const auto counts = [](const ExchangeCounts& row) {
    return std::array{row.requests, row.replies, row.exceptions, row.no_reply};
  };
  using Counts = std::array<std::uint64_t, 4>;
  ASSERT_EQ(device.clients.size(), 2U);
  EXPECT_EQ(device.clients[0].client, "10.0.0.9");
  EXPECT_EQ(counts(device.clients[0]), (Counts{2, 2, 0, 0}));
  EXPECT_EQ(counts(device.clients[1]), (Counts{2, 1, 1, 1}));
  ASSERT_EQ(device.functions.size(), 2U);
  EXPECT_EQ(device.functions[0].function, 3);
  EXPECT_EQ(counts(device.functions[0]), (Counts{2, 1, 1, 1}));
  ASSERT_EQ(device.exception_codes.size(), 1U);
  EXPECT_EQ(device.exception_codes[0].exception, 2);
}

TEST(Statistics, CountsTheClientsPastTheLimitTogether) {
  Traffic traffic;
  for (std::size_t i = 0; i < most_clients_of_device + 3; ++i) {
    Talk(traffic, "10.0.1." + std::to_string(i) + ":40000").ask(mbap(1, "01 04 0000 0001"));
  }
  Pipeline pipeline;
  Statistics statistics;
  read_capture(pipeline, pcap_file(traffic)).replay_into(statistics);
  const ClientCounts& last = statistics.devices().sorted().at(0)->state.clients.back();
  EXPECT_EQ(last.client, "others");
  EXPECT_EQ(last.requests, 3U);
}

TEST(Statistics, CountsNoErrorForAReplyThatOnlyOutlastedTheAssumedTimeout) {
  Pipeline pipeline;
  TimedLine(pipeline).send(0, rtu("01 03 0000 0001")).send(7 * second, rtu("01 03 02 0007")).end();
  Statistics statistics;
  pipeline.replay_into(statistics);
  const DeviceStatistics& device = statistics.devices().sorted().at(0)->state;
  EXPECT_EQ(device.no_reply_events, 1U);
  EXPECT_EQ(device.no_reply, 0U);
  EXPECT_EQ(device.late, 0U);
  EXPECT_EQ(device.error_rate(), 0);
}

TEST(Histogram, StaysSmallAndKeepsItsQuantilesWithinItsRounding) {
  Random random(2);
  Histogram histogram;
  std::vector<Nanos> all;
  for (int i = 0; i < 20'000; ++i) histogram.add(all.emplace_back(random.wait(30 * millisecond)));
  std::sort(all.begin(), all.end());
  EXPECT_LT(histogram.buckets().size(), 512U);
  EXPECT_EQ(histogram.max(), all.back());
  EXPECT_LE(std::abs(histogram.median() - all[9'999]), histogram.rounding(all[9'999]));
  EXPECT_LE(std::abs(histogram.quantile(0.99) - all[19'799]), histogram.rounding(all[19'799]));
}

TEST(Histogram, CountsEachDurationInItsOwnBucketWhileBucketsAreAddedAndMerged) {
  Random random(3);
  Histogram histogram;
  std::vector<Nanos> all;
  for (Nanos mean = microsecond; mean < second; mean *= 4) {
    for (int i = 0; i < 2000; ++i) histogram.add(all.emplace_back(random.wait(mean)));
  }
  std::sort(all.begin(), all.end());
  for (const auto& [low, count] : histogram.buckets()) {
    const auto first = std::lower_bound(all.begin(), all.end(), low);
    const auto end = std::lower_bound(first, all.end(), low + 2 * histogram.rounding(low));
    ASSERT_EQ(count, static_cast<std::uint64_t>(end - first)) << low;
  }
}

TEST(Histogram, KeepsDurationsOfEverySizeApartUntilItIsFull) {
  Histogram histogram;
  for (Nanos duration = latest_time; duration >= 1024; duration /= 2) histogram.add(duration);
  Nanos expected = 512;
  for (const auto& [low, count] : histogram.buckets()) {
    EXPECT_EQ(low, expected *= 2);
    EXPECT_EQ(count, 1U);
  }
  EXPECT_EQ(expected, latest_time);
}

TEST(Bins, HoldEveryTimeAndHaveAnEdgeAtTheLimit) {
  Histogram histogram;
  for (const Nanos time :
       {Nanos{0}, 3 * millisecond, 4 * millisecond, 90 * millisecond, 40 * second})
    histogram.add(time);
  const Nanos limit = 3646 * microsecond;
  const std::vector<Bin> bins = make_bins(histogram, 10, limit);
  EXPECT_LE(bins.size(), 10U);
  std::array<std::uint64_t, 2> by_side{};
  for (const Bin& bin : bins) by_side.at(bin.high <= limit ? 0 : 1) += bin.count;
  EXPECT_EQ(by_side, (std::array<std::uint64_t, 2>{2, 3}));
}

}  // namespace modtap::test
