// `values --mqtt` against a real broker.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "dissectors/base/text.hpp"
#include "tests/end-to-end/values/broker.hpp"
#include "tests/support/null_modem.hpp"
#include "tests/support/outputs.hpp"
#include "tests/unit/maps/rig.hpp"

namespace modtap::test {
namespace {

using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

constexpr std::string_view boiler_map = R"(
name: boiler
points:
  - {name: flow_temperature, address: 0, type: int16, scale: 0.1, uom: degC, not_available: 0x8000}
  - {name: "heat/day+#", uom: kWh}
  - {name: mode, labels: {1: heating}}
  - {name: absent_sensor, not_available: 0xFFFF}
)";

class Mqtt : public testing::Test {
 protected:
  /// A log of hex lines, with a poll of the boiler for each of `replies`.
  [[nodiscard]] std::string log_of(const Words& replies) const {
    std::string log;
    for (const std::string& data : replies) {
      for (const Bytes& frame : poll(0, data)) log += to_hex(frame) + '\n';
    }
    return scratch.write("bus.txt", log);
  }
  [[nodiscard]] Words publish(const std::string& source, const std::string& url) const {
    return modtap_command({"values", source, "--map", map, "--mqtt", url, "--mqtt-topic", "tap"});
  }
  [[nodiscard]] Outcome publish_once(const std::string& url, const Words& more = {},
                                     const Words& environment = {}) const {
    return run(publish(log_of({"00FA"}), url) + more, "", environment);
  }
  /// On the pty, printing too, so that a test can tell what has been heard.
  [[nodiscard]] Words publish_live(const Broker& broker) const {
    return publish(line.port(), broker.url()) + Words{"--baud", "115200", "--format", "text"};
  }
  void send_poll(std::string_view data) const {
    for (const Bytes& frame : poll(0, data)) line.send(frame);
  }
  static bool says(const Process& tap, std::string_view text) {
    return wait_until([&] { return contains(tap.err() + tap.out(), text); });
  }

  Scratch scratch;
  std::string map = scratch.write("boiler.yaml", boiler_map);
  NullModem line;
};

TEST_F(Mqtt, PublishesEveryReadingOfAFileInOrder) {
  Broker broker;
  const Subscriber subscriber(broker.start(), "tap/#");
  const Outcome done = run(publish(
      log_of({"00FA 0007 0001 FFFF", "FFF6 0007 0002 FFFF", "8000 0008 0001 FFFF"}), broker.url()));
  EXPECT_EQ(done.status, 0);
  EXPECT_EQ(done.out, "");
  EXPECT_THAT(done.err, HasSubstr("9 readings published under tap/, 0 dropped"));
  ASSERT_TRUE(subscriber.sees("tap/status", "offline"));
  const std::map<std::string, Words> expected{{"tap/status", {"online", "offline"}},
                                              {"tap/status/1", {"online"}},
                                              {"tap/1/flow_temperature", {"25.0", "-1.0", "None"}},
                                              {"tap/1/heat%2Fday%2B%23", {"7", "7", "8"}},
                                              {"tap/1/mode", {"heating", "2", "heating"}}};
  EXPECT_EQ(subscriber.messages(), expected);
}

/// The keys, the topic's form and the classes are those of Home Assistant's pages "MQTT" and
/// "MQTT Sensor".
TEST_F(Mqtt, AnnouncesItsSensorsToHomeAssistant) {
  Broker broker;
  ASSERT_EQ(run(publish(log_of({"00FA 0007 0001 FFFF"}), broker.start().url())).status, 0);
  std::map<std::string, json> sensors;
  for (const auto& [topic, payloads] : Subscriber(broker, "homeassistant/#").messages()) {
    EXPECT_THAT(topic, testing::MatchesRegex("homeassistant/sensor/[a-zA-Z0-9_-]+/config"));
    json sensor = json::parse(payloads.at(0));
    EXPECT_EQ(sensor["unique_id"], between(topic, "sensor/", "/config"));
    EXPECT_EQ(sensor["availability"],
              json::parse(R"([{"topic": "tap/status"}, {"topic": "tap/status/1"}])"));
    EXPECT_EQ(sensor["availability_mode"], "all");
    EXPECT_EQ(sensor["device"], json::parse(R"({"identifiers": ["modtap_cb223578602561a1"],
                                                "name": "boiler unit 1", "model": "boiler"})"));
    for (const char* const checked : {"unique_id", "availability", "availability_mode", "device"})
      sensor.erase(checked);
    const std::string name = sensor["name"];
    sensors[name] = sensor;
  }
  EXPECT_EQ(json(sensors), json::parse(R"({
    "Flow temperature": {"name": "Flow temperature", "state_topic": "tap/1/flow_temperature",
      "unit_of_measurement": "°C", "device_class": "temperature", "state_class": "measurement"},
    "Heat/day+#": {"name": "Heat/day+#", "state_topic": "tap/1/heat%2Fday%2B%23",
      "unit_of_measurement": "kWh", "device_class": "energy", "state_class": "total_increasing"},
    "Mode": {"name": "Mode", "state_topic": "tap/1/mode"}})"));
}

TEST_F(Mqtt, KeepsWritesAndNamesakesApart) {
  Broker broker;
  map = scratch.write("twins.yaml", "points: [{name: status, address: 0}, {name: status}]");
  const std::string write = to_hex(rtu("01 06 0000 0009")) + '\n';
  const std::string log =
      scratch.write("all.txt", read_file(log_of({"0001 0002"})) + write + write);
  const Outcome done = run(publish(log, broker.start().url()) + Words{"--mqtt-discovery", "none"});
  EXPECT_THAT(done.err, HasSubstr("several points are named 'status'"));
  const std::map<std::string, Words> retained{{"tap/status", {"offline"}},
                                              {"tap/status/1", {"online"}},
                                              {"tap/1/status", {"1"}},
                                              {"tap/1/status@holding:1", {"2"}},
                                              {"tap/1/status/written", {"9"}}};
  EXPECT_EQ(Subscriber(broker).messages(), retained);
}

TEST_F(Mqtt, PublishesLessOnRequest) {
  Broker broker;
  const Words command = publish(log_of({"0001", "0001", "0002", "0002"}), broker.start().url());
  EXPECT_THAT(run(command + Words{"--changes"}).err, HasSubstr(": 2 readings published"));
  EXPECT_THAT(run(command + Words{"--mqtt-interval", "1h"}).err,
              HasSubstr(": 1 reading published"));
}

TEST_F(Mqtt, OutlivesARestartOfTheBrokerAndCountsWhatWasDropped) {
  Broker broker;
  Process tap(publish_live(broker));
  ASSERT_TRUE(says(tap, "Connection refused; still trying"));
  send_poll("0001 0007");
  ASSERT_TRUE(says(tap, "7 kWh"));
  ASSERT_TRUE(Subscriber(broker.start()).sees("tap/1/flow_temperature", "0.1"));

  broker.kill();
  const std::size_t told = tap.err().size();
  ASSERT_TRUE(wait_until([&] { return contains(tap.err().substr(told), "still trying"); }));
  for (const char* const data : {"0002", "0003", "0004"}) send_poll(data);
  ASSERT_TRUE(says(tap, "0.4 degC"));

  const Subscriber subscriber(broker.start());
  ASSERT_TRUE(subscriber.sees("tap/status/1", "online"));
  const Outcome done = tap.stop();
  ASSERT_TRUE(subscriber.sees("tap/status", "offline"));
  std::map<std::string, Words> messages = subscriber.messages();
  EXPECT_THAT(messages["tap/1/flow_temperature"], ElementsAre("0.4"));
  EXPECT_THAT(messages["tap/1/heat%2Fday%2B%23"], ElementsAre("7"));
  EXPECT_EQ(messages.size(), 6) << "with two statuses and two announcements";
  EXPECT_EQ(done.status, 0);
  EXPECT_THAT(done.err, HasSubstr("connected again"));
  // The first reading may have arrived without its acknowledgement coming back.
  EXPECT_THAT(done.err, testing::ContainsRegex("3 readings published under tap/, 2 dropped|"
                                               "2 readings published under tap/, 3 dropped"));
}

TEST_F(Mqtt, ASlowBrokerCostsReadingsButNeverTheCapture) {
  constexpr int polls = 90;
  constexpr int points = 125;  // together more than may wait
  map = scratch.write("wide.yaml", "points: [{name: p#, address: 0, repeat: 125}]");
  Broker broker;
  const std::string capture = scratch.path("bus.pcapng");
  const Words memory_cap = is_sanitized_build() ? Words{} : Words{"prlimit", "--as=268435456"};
  Process tap(memory_cap + publish_live(broker.start()) + Words{"-w", capture});
  ASSERT_TRUE(says(tap, ": connected"));

  broker.signal(SIGSTOP);
  for (int number = 1001; number <= 1000 + polls; ++number) {
    std::string data;
    for (int point = 0; point < points; ++point) data += fmt::format("{:04X}", number);
    send_poll(data);
    // A pty holds only so much.
    ASSERT_TRUE(number % 10 != 0 || says(tap, fmt::format("  {}\n", number)));
  }
  ASSERT_TRUE(says(tap, "the broker does not keep up"));
  broker.signal(SIGCONT);
  ASSERT_TRUE(Subscriber(broker, "tap/1/p125").sees("tap/1/p125", "1090"));

  const Outcome done = tap.stop();
  const int dropped = std::stoi(between(done.err, "under tap/, ", " dropped"));
  EXPECT_GT(dropped, 0);
  EXPECT_THAT(done.err,
              HasSubstr(fmt::format(": {} readings published", polls * points - dropped)));
  EXPECT_EQ(hex_of(run_modtap({"dump", capture, "--format", "jsonl"}).out).size(), 2 * polls);
}

TEST_F(Mqtt, AFileWaitsForTheBrokerAndLosesNothing) {
  map = scratch.write("wide.yaml", "points: [{name: p#, address: 0, repeat: 125}]");
  Broker broker;
  broker.start();
  const Outcome done = run(publish(log_of(Words(90, std::string(500, '1'))), broker.url()));
  EXPECT_THAT(done.err, HasSubstr("11250 readings published under tap/, 0 dropped"));
}

TEST_F(Mqtt, SaysWhenADeviceOrTheTapIsGone) {
  Broker broker;
  const Subscriber subscriber(broker.start(), "tap/status/#");
  Process tap(publish_live(broker));
  ASSERT_TRUE(subscriber.sees("tap/status", "online"));
  send_poll("0001");
  ASSERT_TRUE(subscriber.sees("tap/status/1", "online"));
  for (std::uint16_t address = 0; address < 4; ++address) line.send(poll(address, "0000").front());
  ASSERT_TRUE(subscriber.sees("tap/status/1", "offline"));
  send_poll("0001");
  ASSERT_TRUE(subscriber.sees("tap/status/1", "online"));
  tap.stop(SIGKILL);
  EXPECT_TRUE(subscriber.sees("tap/status", "offline"));
}

TEST_F(Mqtt, EndsOnRequestWhileTheBrokerHangs) {
  Broker broker;
  Process tap(publish_live(broker.start()));
  ASSERT_TRUE(says(tap, ": connected"));
  broker.signal(SIGSTOP);
  send_poll("0001");
  ASSERT_TRUE(says(tap, "0.1 degC"));
  EXPECT_THAT(tap.stop().err, HasSubstr("0 readings published under tap/, 1 dropped"));
  broker.signal(SIGCONT);
  EXPECT_TRUE(Subscriber(broker).sees("tap/status", "offline"));
}

TEST_F(Mqtt, TakesAPasswordFromAFileTheEnvironmentOrTheUrl) {
  const std::string users = scratch.path("users");
  ASSERT_EQ(run({"mosquitto_passwd", "-c", "-b", users, "me", "s3cr t"}).status, 0);
  Broker broker("password_file " + users + '\n');
  const std::string url = broker.start().url("mqtt://me@");
  const std::string file = scratch.write("password", "\xEF\xBB\xBFs3cr t\r\n");
  EXPECT_EQ(publish_once(url, {"--mqtt-password-file", file}).status, 0);
  EXPECT_EQ(publish_once(url, {}, {"MODTAP_MQTT_PASSWORD=s3cr t"}).status, 0);
  EXPECT_EQ(publish_once(broker.url("mqtt://me:s3cr%20t@")).status, 0);

  const Outcome refused = publish_once(broker.url("mqtt://me:s3cr@"));
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("refuses the user name or the password"));
  EXPECT_THAT(refused.err, HasSubstr("never connected, so 1 reading was dropped"));
  EXPECT_THAT(refused.err, Not(HasSubstr("s3cr")));
}

class MqttOverTls : public Mqtt {
 protected:
  /// Makes NAME.crt, which is its own authority, and NAME.key. Returns the path of NAME.
  std::string certify(const std::string& name, const std::string& host) {
    std::string path = scratch.path(name);
    const Outcome made =
        run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
             "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=" + host, "-keyout",
             path + ".key", "-out", path + ".crt"});
    EXPECT_EQ(made.status, 0) << made.err;
    return path;
  }
  static std::string serving(const std::string& path) {
    return fmt::format("allow_anonymous true\ncertfile {0}.crt\nkeyfile {0}.key\n", path);
  }
};

TEST_F(MqttOverTls, TrustsOnlyTheRightAuthorityAndHost) {
  const std::string own = certify("broker", "IP:127.0.0.1");
  const std::string other = certify("other", "DNS:other.example");
  Broker broker(serving(own));
  const std::string url = broker.start().url("mqtts://");
  EXPECT_THAT(publish_once(url, {"--mqtt-ca", own + ".crt"}).err, HasSubstr("1 reading published"));
  EXPECT_EQ(publish_once(url, {}, {"SSL_CERT_FILE=" + own + ".crt"}).status, 0) << "the system's";
  for (const Words& trust : {Words{}, Words{"--mqtt-ca", other + ".crt"}}) {
    const Outcome refused = publish_once(url, trust);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("certificate verify failed"));
  }
  Broker impostor(serving(other));
  EXPECT_THAT(
      publish_once(impostor.start().url("mqtts://"), {"--mqtt-ca", other + ".crt"}).err,
      testing::AllOf(HasSubstr("host name verification failed"), HasSubstr("never connected")));
}

TEST_F(MqttOverTls, ShowsACertificateOfItsOwn) {
  const std::string own = certify("broker", "IP:127.0.0.1");
  const std::string tap = certify("tap", "DNS:tap.example");
  Broker broker(serving(own) + "require_certificate true\ncafile " + tap + ".crt\n");
  const std::string url = broker.start().url("mqtts://");
  const Words trust{"--mqtt-ca", own + ".crt"};
  EXPECT_EQ(publish_once(url, trust).status, 2);
  EXPECT_EQ(
      publish_once(url, trust + Words{"--mqtt-cert", tap + ".crt", "--mqtt-key", tap + ".key"})
          .status,
      0);
}

TEST_F(Mqtt, RefusesOptionsThatCannotWork) {
  const Broker broker;
  const std::string missing = scratch.path("missing");
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{"--mqtt-topic", "a"}, "--mqtt-topic needs a broker"},
      {{"--mqtt", "mqtt://"}, "the host is missing"},
      {{"--mqtt", broker.url(), "--mqtt-topic", "a/#"}, "without +, #"},
      {{"--mqtt", broker.url(), "--mqtt-ca", map}, "--mqtt-ca is for TLS"},
      {{"--mqtt", broker.url(), "--mqtt-password-file", map}, "needs a user name"},
      {{"--mqtt", broker.url("mqtt://me@"), "--mqtt-password-file", map}, "and is empty"},
      {{"--mqtt", broker.url("mqtts://"), "--mqtt-ca", missing}, missing + ": No such file"},
      {{"--mqtt", broker.url("mqtts://"), "--mqtt-key", map}, "go together"}};
  for (const auto& [options, message] : mistakes) {
    const Outcome refused = run_modtap(Words{"values", log_of({"0001"})} + options);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr(message));
  }
}

}  // namespace
}  // namespace modtap::test
