#include <gmock/gmock.h>

#include "sniffer/simulator/random.hpp"
#include "tests/support/diagnosis.hpp"
#include "tests/support/sweep.hpp"
#include "tests/support/traffic.hpp"

namespace modtap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::vector<Cause> simulated_faults() {
  std::vector<Cause> faults;
  for (const CauseFacts& facts : causes) {
    if (facts.simulated) faults.push_back(facts.cause);
  }
  return faults;
}

/// Of a dump without times in which the same frames come round 30 times.
Diagnosis diagnose_rounds(const std::vector<Bytes>& round) {
  std::vector<Bytes> reads;
  for (int i = 0; i < 30; ++i) reads.insert(reads.end(), round.begin(), round.end());
  Pipeline pipeline;
  return diagnosis_of(pipeline.decode(reads));
}

/// Each finding's likeliest cause and observation.
std::vector<std::string> network_findings(const Traffic& traffic) {
  Pipeline pipeline;
  std::vector<std::string> findings;
  for (const Finding& finding : diagnosis_of(read_capture(pipeline, pcap_file(traffic))).findings) {
    findings.push_back(std::string(name_of(finding.causes[0])) + ": " + finding.observation);
  }
  return findings;
}

}  // namespace

class EachDemo : public testing::TestWithParam<Cause> {};

TEST(Doctor, TakesTheShortPulsesOfCollisionsOnATraceForNoInterference) {
  for (const std::string fault : {"late_reply", "duplicate_address", "interference"}) {
    const Trial trial =
        run_trial(parse_scenario(fault + ",adapter=logic,strength=0.5"), 30 * second);
    EXPECT_THAT(leading_causes(trial.findings), ElementsAre(fault));
  }
}

TEST_P(EachDemo, GetsOneFindingThatNamesItsFault) {
  const Cause fault = GetParam();
  const Trial trial =
      run_trial(parse_scenario(name_of(fault)), (fault == Cause::reflections ? 4 : 40) * second);
  ASSERT_EQ(trial.findings.size(), 1U);
  const Finding& finding = trial.findings[0];
  // Bytes cannot tell a ground offset from the bad contact that is ranked above it.
  EXPECT_EQ(finding.causes.at(fault == Cause::ground_offset ? 1 : 0), fault);
  EXPECT_FALSE(finding.observation.empty() || finding.next_test.empty() || finding.frames.empty());
  EXPECT_TRUE(finding.units.empty() || finding.units == trial.victims ||
              fault == Cause::driver_held);
  EXPECT_THAT(trial.timing_wrong, ElementsAre());
}

INSTANTIATE_TEST_SUITE_P(Doctor, EachDemo, testing::ValuesIn(simulated_faults()),
                         [](const auto& test) { return std::string(name_of(test.param)); });

TEST(Doctor, HealthyBusesGetNoFinding) {
  const Sweep sweep = run_sweep({.healthy = 8, .seed = 77});
  EXPECT_THAT(sweep.misses, ElementsAre());
  EXPECT_GT(sweep.timing_decided, 0U);
}

TEST(Doctor, TwoFaultsGetTwoFindingsWithTheLineFirst) {
  const Trial trial =
      run_trial({{Cause::exceptions, Cause::missing_bias}, Workload::polls, AdapterModel::ch340},
                20 * second);
  ASSERT_EQ(trial.findings.size(), 2U);
  EXPECT_EQ(trial.findings[0].causes[0], Cause::missing_bias);
  EXPECT_THAT(trial.findings[1].observation, HasSubstr("illegal data address"));
}

TEST(Doctor, NamesTheRightSetting) {
  EXPECT_THAT(run_trial({{Cause::wrong_baud}}, 10 * second).findings.at(0).next_test,
              HasSubstr("--baud 9600"));
  const Scenario heard_without_parity{
      .faults = {Cause::wrong_parity}, .line = {9600, 8, Parity::odd}, .seed = 2};
  EXPECT_THAT(run_trial(heard_without_parity, 10 * second).findings.at(0).next_test,
              HasSubstr("--parity odd"));
}

TEST(Doctor, ATraceShowsRingingAndEachSendersClock) {
  const Trial trial =
      run_trial({{Cause::reflections, Cause::clock_error}, Workload::polls, AdapterModel::logic},
                10 * second);
  ASSERT_EQ(trial.findings.size(), 2U);
  EXPECT_THAT(trial.findings[0].causes, ElementsAre(Cause::reflections));
  EXPECT_THAT(trial.findings[1].observation, HasSubstr("7.2% off"));
}

// A logger that scans for devices on an unbiased line, and tries another protocol after Modbus.
TEST(Doctor, JunkAfterARequestDoesNotBringAnAbsentUnitToLife) {
  for (const std::string lead : {"00 7e", "22 7e"}) {
    std::vector<Bytes> reads;
    for (int round = 0; round < 20; ++round) {
      reads.insert(reads.end(), {rtu("01 04 0000 0001"), rtu("01 04 02 0001")});
      reads.insert(reads.end(), 6, rtu("02 04 0000 0004"));
      reads.push_back(hex(lead + "a1 0000 0000 0000 0000 a3 00"));
    }
    Pipeline pipeline;
    std::vector<Cause> of_unit;
    for (const Finding& finding : diagnosis_of(pipeline.decode(reads)).findings) {
      if (finding.units == Bytes{2}) of_unit.push_back(finding.causes.front());
    }
    EXPECT_THAT(of_unit, ElementsAre(Cause::silent_unit)) << lead;
  }
}

TEST(Doctor, NoiseThatLooksLikeRepliesBlamesNoUnitThatWasNeverAsked) {
  Random random(1);
  std::vector<Bytes> reads;
  for (int round = 0; round < 400; ++round) {
    reads.insert(reads.end(), {rtu("01 04 0000 0001"), rtu("01 04 02 0001")});
    const bool like_an_exception = round % 20 == 19;
    reads.push_back(joined({hex(like_an_exception ? "1d 83" : "b7 e5"), random.bytes(3)}));
  }
  Pipeline pipeline;
  const Diagnosis diagnosis = diagnosis_of(pipeline.decode(reads));
  ASSERT_FALSE(diagnosis.findings.empty());
  for (const Finding& finding : diagnosis.findings)
    EXPECT_THAT(finding.units, testing::Not(testing::Contains(0x1D))) << finding.observation;
}

TEST(Doctor, AUnitThatAlwaysAnswersWithJunkIsNotCalledSilent) {
  const Finding finding = diagnose_rounds({rtu("01 04 0000 0001"), rtu("01 04 02 0001"),
                                           rtu("02 04 0000 0010"), hex("91 d5 4c 91 33 a6 91")})
                              .findings.at(0);
  EXPECT_THAT(finding.observation,
              HasSubstr("Unit 2: 30 of 30 requests are followed by bytes that are no reply"));
  EXPECT_THAT(finding.causes,
              ElementsAre(Cause::unexplained, Cause::clock_error, Cause::not_modbus));
}

TEST(Doctor, TellsAWrongCrcABentStandardAndATapOnOneDirection) {
  const Bytes request = rtu("01 04 0000 0001");
  const Bytes reply = rtu("01 04 02 0001");
  EXPECT_EQ(
      diagnose_rounds({request, reply, hex("02 03 0000 0004 1234")}).findings.at(0).causes.front(),
      Cause::wrong_crc);
  EXPECT_THAT(diagnose_rounds({request, rtu("01 04 04 0001 0002")}).findings.at(0).observation,
              HasSubstr("4 bytes of data where the request calls for 2"));
  EXPECT_EQ(diagnose_rounds({reply}).verdict, Health::unknown);
}

TEST(Doctor, TwoGoodRepliesToOneRequestAreTwins) {
  const Finding finding =
      diagnose_rounds({rtu("01 04 0000 0001"), rtu("01 04 02 0001"), rtu("02 04 0000 0001"),
                       rtu("02 04 02 0007"), rtu("02 04 02 0109")})
          .findings.at(0);
  EXPECT_EQ(finding.causes.front(), Cause::duplicate_address);
  EXPECT_THAT(finding.units, ElementsAre(2));
}

TEST(Doctor, GoodRequestsAmidRuinedRepliesFromAllUnitsPointToParity) {
  Random random(1);
  std::vector<Bytes> reads;
  for (int i = 0; i < 60; ++i) {
    const std::string unit = i % 2 == 0 ? "01" : "02";
    reads.insert(reads.end(), {rtu(unit + "04 0000 0002"), hex(unit + "04 04"), random.bytes(6)});
  }
  Pipeline pipeline;
  const Diagnosis diagnosis = diagnosis_of(pipeline.decode(reads));
  ASSERT_EQ(diagnosis.findings.size(), 1U);
  EXPECT_EQ(diagnosis.findings[0].causes.front(), Cause::wrong_parity);
}

TEST(Doctor, ASecondMastersCollisionsDoNotHideOneUnitsOwnFault) {
  const Trial trial = run_trial(
      {.faults = {Cause::two_masters, Cause::duplicate_address}, .line = {38400, 8, Parity::none}},
      25 * second);
  ASSERT_EQ(trial.findings.size(), 2U);
  EXPECT_EQ(trial.findings[0].causes[0], Cause::two_masters);
  EXPECT_THAT(trial.findings[1].causes, testing::Contains(Cause::duplicate_address));
}

TEST(Doctor, TooLittleTrafficIsUnknown) {
  Pipeline pipeline;
  EXPECT_EQ(diagnosis_of(pipeline.decode({rtu("01 03 0000 0001"), rtu("01 03 02 0001")})).verdict,
            Health::unknown);
}

TEST(Doctor, VouchesForNothingWhenDevicesWereLeftOut) {
  Traffic traffic;
  for (int server = 1; server <= 5; ++server) {
    Talk talk(traffic, "10.0.0.9:40000", "10.0.1." + std::to_string(server) + ":502");
    talk.open();
    for (std::uint8_t unit = 1; unit < 248; ++unit) {
      const std::string id = to_hex(Bytes{unit});
      talk.ask(mbap(unit, id + "03 0000 0001")).answer(mbap(unit, id + "03 02 0001"));
    }
  }
  Pipeline pipeline;
  const DeviceKnowledge no_maps;
  Examination examination(no_maps, second);
  read_capture(pipeline, pcap_file(traffic)).replay_into(examination);
  EXPECT_EQ(examination.diagnosis().verdict, Health::unknown);
  EXPECT_THAT(examination.diagnosis().summary, HasSubstr("Only the first 1024 devices"));
  EXPECT_EQ(examination.timing.report().verdict, Verdict::unknown);
}

TEST(Doctor, OnANetworkFindsSilentSlowAndRefusingDevices) {
  Traffic traffic;
  Talk talk(traffic);
  talk.open();
  for (std::uint16_t id = 0; id < 40; id += 4) {
    talk.ask(mbap(id, "01 03 0000 0001")).wait(2 * second).answer(mbap(id, "01 03 02 0001"));
    talk.ask(mbap(id + 1, "02 03 0064 0002")).answer(mbap(id + 1, "02 83 02"));
    talk.ask(mbap(id + 2, "03 03 0000 0001")).wait(6 * second);
  }
  EXPECT_THAT(network_findings(traffic),
              ElementsAre(HasSubstr("silent_unit: 10.0.0.5:502: Unit 3 never answered"),
                          HasSubstr("slow_device: 10.0.0.5:502: Unit 1: 10 of 10"),
                          HasSubstr("100 (40101) x2, 10 times with exception 2")));
}

TEST(Doctor, OnANetworkFindsResetsAndStormsButNotAConnectionForEachPoll) {
  const auto polls = [](Nanos pause, bool reset) {
    Traffic traffic;
    for (int port = 40000; port < 40030; ++port) {
      Talk talk(traffic, "10.0.0.9:" + std::to_string(port));
      talk.wait(pause).open().ask(mbap(1, "01 03 0000 0001")).answer(mbap(1, "01 03 02 0001"));
      reset ? talk.send(1, tcp_flag::reset) : talk.close();
    }
    return network_findings(traffic);
  };
  EXPECT_THAT(polls(second, false), ElementsAre());
  EXPECT_THAT(polls(0, false), ElementsAre(HasSubstr("reconnect_storm")));
  EXPECT_THAT(polls(second, true), ElementsAre(HasSubstr("The server reset 30 connections")));
}

TEST(Doctor, OnANetworkBlamesTheMirrorForHolesAndNotTheDevice) {
  Traffic traffic;
  Talk talk(traffic);
  talk.open();
  for (std::uint16_t id = 0; id < 40; ++id) {
    talk.wait(second).ask(mbap(id, "01 03 0000 0001")).answer(mbap(id, "01 03 02 0001"));
    if (id % 8 == 3) traffic.pop_back();
  }
  EXPECT_THAT(network_findings(traffic), ElementsAre(HasSubstr("mirror_loss")));
}

}  // namespace modtap::test
