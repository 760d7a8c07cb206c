// Input past a limit is refused with its cause, or read in pieces, and never in much memory.
#include <gmock/gmock.h>

#include "tests/support/outputs.hpp"

namespace modtap::test {
namespace {

struct Excess {
  std::string name;
  std::string script;  ///< `modtap` has 256 MiB of address space, and the folder is empty
  int status = 0;
  std::string message;
};

void PrintTo(const Excess& excess, std::ostream* out) { *out << excess.name; }

std::vector<Excess> excesses() {
  const std::string with_map = " >m.yaml; modtap map show m.yaml";
  return {
      {"EndlessMap", "modtap map show /dev/zero", 2, "4 MiB"},
      {"DeepMap", "printf 'points: %.0s[' {1..5000}" + with_map, 2, "deep"},
      {"RepeatedPoints",
       "echo 'points: [{address: 0, repeat: 999, stride: 1, points: [{name: p, repeat: 999}]}]'" +
           with_map,
       2, "points"},
      {"AliasBomb",
       R"({ echo 'a0: &a0 [x, x]'; for i in {1..30}; do echo "a$i: &a$i [*a$((i-1)), *a$((i-1))]"; done; })" +
           with_map,
       2, "400000"},
      {"DeepFilter", R"sh(modtap dump demo:panel -Y "$(printf '(%.0s' {1..9999})")sh", 2,
       "nested over 64 deep"},
      {"HugeBlock",
       "xxd -r -p <<<'d4c3b2a1 02000400 00000000 00000000 ffff0000 01000000"
       "00000000 00000000 ffffff7f ffffff7f 00000000' >c.pcap; modtap dump c.pcap",
       2, "c.pcap"},
      {"ManyChannels",
       R"({ echo '$timescale 1 us $end'; printf '$var wire 1 c%s c $end\n' {1..999}; } >t.vcd; modtap dump t.vcd)",
       2, "more than 64 channels"},
      {"EndlessLine", "head -c 270M /dev/zero | tr '\\0' ' ' | modtap stats -", 2,
       "no Modbus bytes"},
  };
}

std::vector<Excess> excesses_of_imports() {
  const auto imported = [](const std::string& name, const std::string& writer) {
    return "{ " + writer + "; } >" + name + "; modtap map show " + name;
  };
  const std::string sensor = "platform: modbus_controller, name: a, address: 1";
  return {
      {"ManyMarkdownTables",
       imported("m.md", R"(printf '|Address|Name|\n|-|-|\n\n%.0s' {1..1025})"), 2,
       "over 1024 tables"},
      {"ManyKepwareTags",
       imported("m.csv",
                "echo 'Tag Name,Address,Respect Data Type'; seq -f 't,%.0f,1' 400001 600000"),
       2, "more than 400000 cells"},
      {"DeepTelegraf",
       imported("m.conf", R"(printf '[[inputs.modbus]]\nx = '; printf '[%.0s' {1..9999})"), 2,
       "nested more than 32 deep"},
      {"LongTelegraf",
       imported("m.conf", R"(printf '[[inputs.modbus]]\nx = ['; yes 1, | head -n 400000)"), 2,
       "more than 400000 items"},
      {"ManyExporterModules",
       imported("m.yaml",
                "echo modules:; seq -f '- {name: m%g, metrics: [{name: n, address: 10}]}' 257"),
       2, "more than 256 devices"},
      {"ManySolarmanLabels",
       imported("m.yaml",
                R"(echo "parameters: [{items: [{name: n, rule: 1, registers: [1], lookup: [{)"
                R"sh(value: $(printf 'v%.0s' {1..2000}), key: [$(seq -s, 150000)]}]}]}]")sh"),
       2, "more than 10000 labels"},
      {"ManyEsphomeOptions",
       imported("m.yaml",
                "echo \"select: [{" + sensor + ", optionsmap: {$(seq -s, -f 'a%g: 1' 10001)}}]\""),
       2, "more than 10000 labels"},
      {"ManyCopiesOfASensor",
       imported("m.yaml",
                "echo '[{name: n, address: 1, virtual_count: 2000, data_type: custom, "
                "structure: \">20h\"}]'"),
       2, "more than 20000 points"},
      {"CopiesOfASensorThatIsLeftOut",
       imported("m.yaml",
                "echo '- {name: n, address: 1, slave: 1, data_type: int16}'; "
                "echo '- {name: m, address: 1, virtual_count: 2000, data_type: custom, "
                "structure: \">x2h\"}'") +
           " 2>&1 | grep -c 'is left out' >&2",
       0, "2\n"},
      {"DeepLambda",
       imported("m.yaml", "echo \"sensor: [{" + sensor +
                              R"sh(, lambda: return $(printf '(%.0s' {1..9999})x;}]")sh"),
       0, "shows raw"},
      {"IncludeLoop", imported("m.yaml", "echo 'modbus: !include m.yaml'"), 2, "form a loop"},
      {"ManyIncludes",
       "touch e.yaml; " + imported("m.yaml", "yes -- '- !include e.yaml' | head -n 1025"), 2,
       "more than 1024 includes"},
      {"EndlessInclude",
       "ln -s /dev/zero z.yaml; " + imported("m.yaml", "echo 'modbus: !include z.yaml'"), 2,
       "'z.yaml' is not included"},
  };
}

std::vector<Excess> excesses_of_captures() {
  const auto capture = [](const std::string& link_type, const std::string& hex_writer) {
    return "{ echo d4c3b2a1 02000400 00000000 00000000 00000400 " + link_type + "000000; " +
           hex_writer + "; } | xxd -r -p | modtap stats -";
  };
  const std::string poll = "echo 01 03 00 00 00 01 84 0a";
  return {
      {"ManyLayers",
       capture("01",
               "echo 00000000 00000000 6eea0000 6eea0000 020000000005 020000000009 892f; "
               "printf '00000000892f%.0s' {1..10000}"),
       0, "1 malformed"},
      {"ManyUsbDevices",
       capture("f9",
               "seq -f '00000000 00000000 1c000000 1c000000 1b00 0000000000000000 00000000 0900 00 "
               "0100 %04g 02 03 01000000 55' 2000"),
       0, "only the first 1024 USB devices and 64 ports"},
      {"LargeZstdWindow", poll + " | zstd --long=27 | modtap dump -", 2, "more than 32 MiB"},
      {"ZstdCutOff", poll + " | zstd | head -c 6 | modtap dump -", 2, "is cut off"},
      {"GzipCutOff", poll + " | gzip | head -c -4 | modtap dump -", 0, "its end is missing"},
      {"EmptyLz4", "lz4 </dev/null | modtap dump -", 2, "it is empty"},
      {"CompressedTwice", poll + " | zstd | gzip | modtap dump -", 2, "inside a compressed file"},
      {"EndlessCompressedWaveform", "{ printf RG01; cat /dev/zero; } | lz4 | modtap signal -", 2,
       "over 8 MiB must be a plain file"},
      {"ManyBinaryChannels", "xxd -r -p <<<'52473031 00000000 ffffffff' | modtap signal -", 2,
       "at most 16"},
      {"ManyScopeChannels",
       "{ echo t$(printf ',C%s(V)' {1..17}); seq -f %ge-6$(printf ',1.5%.0s' {1..17}) 20; } | "
       "modtap signal -",
       2, "more than 16 channels"},
      {"EndlessScopeRow",
       R"({ echo 't,CH1 (V)'; seq -f '%ge-6,1.5' 9000; tr '\0' 1 </dev/zero; } | modtap signal -)",
       2, "standard input:900"},
      {"EndlessSigrokSession", R"({ printf 'PK\3\4'; cat /dev/zero; } | modtap dump -)", 2,
       "over 8 MiB must be a plain file"},
      {"LargeSigrokMetadata",
       "seq 20000 >metadata; python3 -m zipfile -c s.sr metadata; modtap dump s.sr", 2,
       "larger than 64 KiB"},
  };
}

std::vector<Excess> excesses_of_logs_and_the_doctor() {
  const std::string exchange = "01 03 00 00 00 01 84 0a 01 03 02 00 07 f9 86";
  const std::string row = exchange + " 00";
  return {
      {"ManyKindsOfLine",
       "paste -d: <(seq 10000 29999 | tr 0-9 g-p) "
       "<(printf ' %04x00000006010300000001\\n' {1..20000}) | modtap stats -",
       0, "used 20000 lines"},
      {"ManyFoldedRows",
       "printf '%s\\n' '00000000  " + row + "' '*' 'f0000000  " + row + "' | modtap stats -", 0,
       "used 34 lines"},
      {"ManyRefusedRequests",
       R"(printf 'TX 0001000000060103%04x0001\nRX 000100000003018302\n' {1..20000} | modtap doctor - >&2)",
       1, "refused 20000 of the 20000 requests"},
      {"ManyPatternsOfJunk",
       "python3 -c 'import random; random.seed(1)\nfor i in range(20000): print(\"" + exchange +
           "\", random.randbytes(2 + i % 8).hex())' | xxd -r -p | modtap doctor - >&2",
       1, "Likely: interference"},
  };
}

std::vector<Excess> excesses_of_options() {
  const std::string nines = "$(printf '9%.0s' {1..9999})";
  const std::string values = "modtap values demo:panel --mqtt mqtt://127.0.0.1:";
  return {
      {"LongTime", "modtap dump demo:panel --from " + nines, 2, "--from takes a time"},
      {"LateDate", "modtap dump demo:panel --to 2116-01-01", 2, "--to takes a time"},
      {"LongBrokerPort", values + nines, 2, "from 1 to 65535"},
      {"LongTopic", values + "1 --mqtt-topic " + nines, 2, "up to 1000 bytes"},
  };
}

class PastALimit : public testing::TestWithParam<Excess> {};

TEST_P(PastALimit, TheAnswerIsClearUnderAMemoryCap) {
  if (is_sanitized_build()) GTEST_SKIP() << "the sanitizers need terabytes of address space";
  const Scratch folder;
  const std::string capped = R"(cd "$1"; modtap() (ulimit -v 262144; exec "$0" "$@"); )";
  const Outcome outcome =
      run({"bash", "-c", capped + GetParam().script, build_path("modtap"), folder.path()});
  EXPECT_EQ(outcome.status, GetParam().status);
  EXPECT_THAT(outcome.err, testing::HasSubstr(GetParam().message));
}

std::string name_of_excess(const testing::TestParamInfo<Excess>& test) { return test.param.name; }

INSTANTIATE_TEST_SUITE_P(Limits, PastALimit, testing::ValuesIn(excesses()), name_of_excess);
INSTANTIATE_TEST_SUITE_P(LimitsOfImports, PastALimit, testing::ValuesIn(excesses_of_imports()),
                         name_of_excess);
INSTANTIATE_TEST_SUITE_P(LimitsOfCaptures, PastALimit, testing::ValuesIn(excesses_of_captures()),
                         name_of_excess);
INSTANTIATE_TEST_SUITE_P(LimitsOfLogsAndTheDoctor, PastALimit,
                         testing::ValuesIn(excesses_of_logs_and_the_doctor()), name_of_excess);
INSTANTIATE_TEST_SUITE_P(LimitsOfOptions, PastALimit, testing::ValuesIn(excesses_of_options()),
                         name_of_excess);

}  // namespace
}  // namespace modtap::test
