// In hours of a faulty bus, CRCs hold by chance and slight differences look significant. Neither
// may give the doctor a second cause.
#include <gmock/gmock.h>

#include "tests/support/diagnosis.hpp"
#include "tests/support/sweep.hpp"

namespace modtap::test {
namespace {

struct LongCapture {
  std::string name;
  std::string scenario;
  std::string_view cause;
  int minutes = 120;
};

void PrintTo(const LongCapture& capture, std::ostream* out) { *out << capture.scenario; }

std::vector<LongCapture> long_captures() {
  return {
      {"PulsesInThePauseAfterTheLastUnit", "interference,adapter=raw", "interference", 10},
      {"AShortReplyWithAGoodCrc", "wrong_crc,adapter=ftdi16", "wrong_crc", 90},
      {"AFewMoreTimeoutsOfOneUnit", "two_masters,adapter=raw", "two_masters"},
      {"AnEchoAsLongAsItsReply", "echo,adapter=fifo,seed=276,strength=0.1,traffic=mixed", "echo",
       30},
      {"AReplyFromUnitZero", "reflections,adapter=ftdi1,seed=32,strength=0.1,traffic=mixed",
       "unexplained", 30},
      {"DamageInTheLastByte", "bad_connection,adapter=ch340,seed=850,strength=0.3,traffic=mixed",
       "bad_connection"},
      {"CollisionsThatRepeat", "late_reply,adapter=fifo,seed=37,strength=0.3,traffic=polls",
       "late_reply"},
      {"JunkAfterABroadcast", "late_reply,adapter=fifo,seed=19,traffic=mixed", "late_reply"},
      {"RequestsInsideDamagedReplies",
       "driver_held,adapter=uart,seed=889,strength=0.1,traffic=mixed", "driver_held"},
      {"AVendorsRequestInsideAReply", "clock_error,adapter=ch340,seed=362,traffic=polls",
       "clock_error"},
      {"RepliesTooShortToCut", "short_read,adapter=ftdi1,seed=20,traffic=mixed", "short_read", 2},
  };
}

class InALongCapture : public testing::TestWithParam<LongCapture> {};

TEST_P(InALongCapture, OneFaultGetsOneFirmFinding) {
  const LongCapture& capture = GetParam();
  Trial trial = run_trial(parse_scenario(capture.scenario), capture.minutes * (60 * second));
  std::erase_if(trial.findings,
                [](const Finding& finding) { return finding.confidence == Confidence::hint; });
  EXPECT_THAT(leading_causes(trial.findings), testing::ElementsAre(capture.cause));
}

INSTANTIATE_TEST_SUITE_P(Doctor, InALongCapture, testing::ValuesIn(long_captures()),
                         [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace modtap::test
