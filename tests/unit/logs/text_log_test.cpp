// What the tolerant reader makes of damage, copies, Modbus/TCP and files that are no logs.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "dissectors/logs/byte_runs.hpp"
#include "dissectors/logs/log_reader.hpp"
#include "tests/support/logs/content.hpp"

namespace modtap::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(TextLog, KeepsDamagedLinesOfAStyleThatHoldsTraffic) {
  Pipeline pipeline;
  read_content(pipeline,
               "TX 11 03 00 6B 00 03 76 87\nRX 11 03 06 AE 41 56 52 43 40 49 AD\n"
               "TX 11 03 00 6B 00 03 76 87\nRX 11 03 06 AE 41 56\n");
  ASSERT_EQ(pipeline.frames().size(), 4U);
  EXPECT_EQ(pipeline.frames()[3].status, Status::damaged);
}

TEST(TextLog, TakesNoNumberBesideARequestAndItsReplyForAByte) {
  Pipeline pipeline;
  const std::string line =
      "09:12:30-> 09:12 [ 11 03 00 6B 00 03 76 87 ]; [ 11 03 06 AE 41 56 52 43 40 49 AD ]; [ 46 "
      "ms]\n";
  EXPECT_EQ(read_content(pipeline, line + line).frames().size(), 4U);
}

TEST(TextLog, PrefersAProgramsOwnTimeAndCountsADoubledLineOnce) {
  const std::string sent =
      "May 2 08:00:01 pi app: 2026-05-02 08:00:01.100 send 11 03 00 6B 00 03 76 87\n";
  Pipeline pipeline;
  read_content(
      pipeline,
      sent + sent +
          "May 2 08:00:01 pi app: 2026-05-02 08:00:01.132 recv 11 03 06 AE 41 56 52 43 40 49 AD\n");
  ASSERT_EQ(pipeline.frames().size(), 2U);
  EXPECT_EQ(pipeline.frames()[1].response, 32 * millisecond);
}

TEST(TextLog, LendsNoTimeAcrossOtherMessages) {
  Pipeline pipeline;
  read_content(pipeline,
               "21:01:04.763 connected\nlooking for ten bytes, and nothing came\nframe 11 03 00 6B "
               "00 03 76 87\n");
  EXPECT_FALSE(pipeline.good().at(0).time);
}

TEST(TextLog, KeepsLinesThatTheProgramItselfCallsBad) {
  Pipeline pipeline;
  read_content(pipeline,
               "ERR=NO;FRAME=11-03-00-6B-00-03-76-87\nERR=BAD_CRC;FRAME=11-03-06-AE-41\n");
  EXPECT_THAT(wires_of(pipeline.frames()), ElementsAre("1103006b00037687", "110306ae41"));
}

TEST(TextLog, FindsAFrameThatEndsALineOfAnotherProtocol) {
  const std::string foreign = "55aa" + std::string(600, 'e');
  Pipeline pipeline;
  read_content(pipeline, foreign + "001016200001059a\n" + foreign + '\n');
  EXPECT_THAT(wires_of(pipeline.good()), ElementsAre("001016200001059a"));
}

TEST(TextLog, KeepsADirectionInWhichNothingIsGood) {
  Pipeline pipeline;
  read_content(pipeline, "TX 11 03 00 6B 00 03 76 87\nRX FE E0 1C\nkey 01 02 03 04 05 06 07 08\n");
  EXPECT_THAT(wires_of(pipeline.frames()), ElementsAre("1103006b00037687", "fee01c"));
}

TEST(TextLog, ReadsALogWithoutAGoodFrameAndSaysSo) {
  Pipeline pipeline;
  read_content(pipeline, "MAC: AA:BB:CC:DD:EE:FF\n<<< E0:1C:80:F8:00\n");
  EXPECT_THAT(wires_of(pipeline.frames()), ElementsAre("e01c80f800"));
  EXPECT_THAT(pipeline.notices, HasSubstr("used 1 line, passed over 1; no checksum in it holds"));
}

TEST(TextLog, DoesNotTakeTheReplyToAWriteForACopy) {
  for (const char* text : {"SEND: 01 06 00 05 00 01 58 0B\nRECV: 01 06 00 05 00 01 58 0B\n"
                           "Processing: 01 06 00 05 00 01 58 0B\n",
                           "plc: 01 06 00 05 00 01 58 0B\nmeter: 01 06 00 05 00 01 58 0B\n"}) {
    Pipeline pipeline;
    const std::vector<Record> frames = read_content(pipeline, text).frames();
    ASSERT_EQ(frames.size(), 2U) << text;
    EXPECT_EQ(frames[1].role, Role::reply);
  }
}

TEST(TextLog, TakesRolesFromTheFramesAndNotFromTheLabels) {
  Pipeline pipeline;
  read_content(pipeline, "RX 11 03 00 6B 00 03 76 87\nTX 11 03 06 AE 41 56 52 43 40 49 AD\n");
  EXPECT_EQ(pipeline.good().at(0).role, Role::request);
  EXPECT_EQ(pipeline.good().at(1).role, Role::reply);
}

TEST(TextLog, GivesCoarseTimesAResolutionToMatch) {
  Pipeline pipeline;
  read_content(pipeline, "10:00:00 TX 11 03 00 6B 00 03 76 87\n");
  EXPECT_EQ(pipeline.good().at(0).bus->tap.batching, Batching::logged);
  EXPECT_GE(pipeline.good().at(0).error, second);
}

TEST(TextLog, FindsModbusAsciiFramesInLines) {
  Pipeline pipeline;
  read_content(pipeline, "sent :1103006B00037E\ngot :110306AE4156524340CC\n");
  ASSERT_EQ(pipeline.good().size(), 2U);
  EXPECT_EQ(pipeline.good()[1].encoding, Encoding::ascii);
}

TEST(TextLog, PairsModbusTcpByTransaction) {
  Pipeline pipeline;
  read_content(pipeline,
               "2026/03/04 10:00:00 modbus: send 00 07 00 00 00 06 01 06 00 05 00 01\n"
               "2026/03/04 10:00:00 modbus: send 00 08 00 00 00 06 01 03 00 6b 00 01\n"
               "2026/03/04 10:00:01 modbus: recv 00 08 00 00 00 05 01\n"
               "2026/03/04 10:00:01 modbus: recv 03 02 12 34\n"
               "2026/03/04 10:00:01 modbus: recv 00 07 00 00 00 06 01 06 00 05 00 01\n"
               "2026/03/04 10:00:02 modbus: send 00 09 00 00 00 06 01 03 00 6b\n");
  const std::vector<Record> frames = pipeline.frames();
  ASSERT_EQ(frames.size(), 5U);
  EXPECT_EQ(frames[2].encoding, Encoding::tcp);
  EXPECT_EQ(frames[2].request, 2U);
  EXPECT_EQ(frames[2].response, second);
  EXPECT_EQ(frames[3].request, 1U);
  EXPECT_EQ(frames[4].status, Status::damaged);
}

TEST(TextLog, ReadsBareLinesOfModbusTcp) {
  Pipeline pipeline;
  read_content(pipeline, "00 08 00 00 00 06 01 03 00 6b 00 01\n00 08 00 00 00 05 01 03 02 12 34\n");
  ASSERT_EQ(pipeline.good().size(), 2U);
  EXPECT_EQ(pipeline.good()[1].payload.at(0), 0x1234);
}

TEST(TextLog, KeepsModbusTcpWhoseBytesHaveAGoodCrcByChance) {
  // The 24 replies from the one with id 248 on have a CRC of zero, taken as one run of bytes.
  constexpr unsigned exchanges = 300;
  std::string text;
  for (unsigned id = 0; id < exchanges; ++id)
    text += fmt::format("TX {0:04x}000000060103{0:04x}0001\nRX {0:04x}00000003018302\n", id);
  Pipeline pipeline;
  const std::vector<Record> frames = read_content(pipeline, text).good();
  EXPECT_EQ(frames.size(), 2 * exchanges);
  EXPECT_THAT(frames, testing::Each(testing::Field(&Record::encoding, Encoding::tcp)));
}

TEST(TextLog, DoesNotTakeALastByteForAColumnOfCharacters) {
  const std::vector<ByteRun> runs =
      find_byte_runs("44 38 00 00 00 0B 04 03 08 00 01 31 28 00 01 F4 D8",
                     Notations().set(static_cast<std::size_t>(Notation::pairs)));
  ASSERT_EQ(runs.size(), 1U);
  EXPECT_EQ(runs[0].bytes.size(), 17U);
}

TEST(TextLog, DoesNotTakeADamagedSerialFrameForModbusTcp) {
  std::string text = "RX 12 34 00 00 00 06 01 03 00 6B 00 01 F5\n";
  for (int i = 0; i < 3; ++i) text += "RX 11 03 00 6B 00 03 76 87\n";
  Pipeline pipeline;
  EXPECT_EQ(read_content(pipeline, text).good().size(), 3U);
}

TEST(TextLog, RefusesATableOfNumbers) {
  Pipeline pipeline;
  EXPECT_THAT(refusal_of(pipeline, "a,b,c,d\n21,35,48,17\n22,36,47,18\n"),
              HasSubstr("no Modbus bytes"));
}

TEST(TextLog, ReadsUtf16) {
  std::string wide = "\xFF\xFE";
  for (const char c : std::string("Title\r\nTx:11 03 00 6B 00 03 76 87\r\n")) wide += {c, '\0'};
  Pipeline pipeline;
  EXPECT_THAT(wires_of(read_content(pipeline, wide).frames()), ElementsAre("1103006b00037687"));
}

TEST(TextLog, FollowsALongLogThroughAChangeOfLayout) {
  std::string text;
  for (int i = 0; i < 1000; ++i) {
    text +=
        "SEND: 11 03 00 6B 00 03 76 87\nRECV: 11 03 06 AE 41\nRECV: 56 52 43 40 49 AD\n"
        "Processing: 11 03 06 AE 41 56 52 43 40 49 AD\n";
  }
  for (int i = 0; i < 1500; ++i) text += "-> 17-3-0-107-0-3-118-135\n";
  Pipeline pipeline;
  EXPECT_EQ(read_content(pipeline, text).frames().size(), 3500U);
  EXPECT_EQ(pipeline.good().size(), 3500U);
}

TEST(TextLog, RefusesProseWithTheReason) {
  Pipeline pipeline;
  EXPECT_THAT(refusal_of(pipeline, "On 12.03.2026 at 10:15:00 we added 20 meters.\nA bad face.\n"),
              HasSubstr("sample: no Modbus bytes in its 2 lines of text"));
}

TEST(LogReader, HoldsTheStartOfAFrameWhileALiveLogPauses) {
  std::string delivered;
  LogReader reader([&](const LoggedBytes& logged) { delivered += to_hex(logged.bytes) + ' '; });
  reader.add_line("got 11 03 00");
  reader.deliver_proven();
  EXPECT_EQ(delivered, "");
  reader.add_line("got 6B 00 03 76 87");
  reader.deliver_proven();
  EXPECT_EQ(delivered, "110300 6b00037687 ");
}

}  // namespace
}  // namespace modtap::test
