#include "dissectors/network/flow.hpp"

#include <fmt/format.h>

#include <utility>

#include "dissectors/network/tcp_monitor.hpp"
#include "dissectors/network/wrapper.hpp"

namespace modtap {
namespace {

constexpr std::uint16_t modbus_tls_port = 802;
/// A mirror's second copy of a datagram comes within this time, and a master's retry later.
constexpr Nanos duplicate_span = 10 * millisecond;

bool begins_tls_record(ByteView bytes) {
  return bytes.size() >= 5 && bytes[0] >= 20 && bytes[0] <= 23 && bytes[1] == 3 && bytes[2] <= 4;
}

/// Takes what a probe kept, from which any wrapper has been taken off already.
struct ProbeReplay final : StreamReceiver {
  explicit ProbeReplay(ConnectionDecoder& to) : decoder(to) {}
  void on_bytes(Side side, Nanos time, ByteView bytes) override { decoder.feed(side, time, bytes); }
  void on_gap(Side side, Nanos time, std::uint32_t size) override {
    decoder.skip(side, time, size);
  }

  ConnectionDecoder& decoder;
};

}  // namespace

Flow::Flow(ServerTable& server_table, const Segment& first)
    : server_table_(server_table), peers_{{first.source, first.destination}, first.transport} {}

Flow::~Flow() = default;

/// A device that restarts may open its next connection with the same port and sequence number.
bool Flow::starts_anew(Side side) const {
  const bool was_quiet = server_table_.now - last_heard_ >= duplicate_span;
  return tcp_.has_advanced(side) ? closed_ || was_quiet : closed_ && was_quiet;
}

std::optional<Side> Flow::sender_of_stray_reply(const Segment& segment) const {
  const Side asker = client().value_or(0);
  const Side server = opposite(asker);
  const auto& ends = peers_.ends;
  const bool same_hosts = segment.source.address == ends[server].address &&
                          segment.destination.address == ends[asker].address;
  const bool one_port_kept = segment.source == ends[server] || segment.destination == ends[asker];
  if (peers_.transport != Transport::udp || !same_hosts || !one_port_kept) return std::nullopt;
  if (decoder_) return decoder_->awaits(segment.payload) ? std::optional(server) : std::nullopt;
  if (!probe_ || peers_.heard[server] || probe_->evidence().hints == 0) return std::nullopt;
  const Evidence& evidence = probe_->evidence();
  const std::optional<ProbeMatch> match = find_probe_match(segment.payload, evidence.encoding);
  const bool answers =
      match && match->role != Role::request && evidence.last_subject[asker] == match->subject;
  return answers ? std::optional(server) : std::nullopt;
}

void Flow::feed(Side side, const CapturedPacket& packet, const Segment& segment) {
  peers_.heard[side] = true;
  if (decoder_ && !monitor_ && tcp_.take_if_next(side, segment)) {
    if (server_table_.keeps_packets) pass_packet(packet, segment);
    if (!segment.payload.empty()) on_bytes(side, packet.time, segment.payload);
  } else if (!ignored_ || deserves_another_look(segment)) {
    examine(side, packet, segment);
  }
  last_heard_ = packet.time;
}

/// For all but the next segment of an open Modbus connection, whose short way it would slow down
/// if it were inlined.
[[gnu::noinline]] void Flow::examine(Side side, const CapturedPacket& packet,
                                     const Segment& segment) {
  if (segment.has(tcp_flag::syn)) take_opening(side, segment);
  if (server_table_.keeps_packets) pass_packet(packet, segment);
  if (segment.transport == Transport::tcp) {
    feed_tcp(side, packet.time, segment);
  } else {
    feed_udp(side, packet.time, segment);
  }
}

/// A connection to a known server, or to port 502, is followed from its first SYN.
void Flow::take_opening(Side side, const Segment& syn) {
  opener_ = syn.has(tcp_flag::ack) ? opposite(side) : side;
  if (monitor_) return;
  const Side called = opposite(*opener_);
  if (peers_.ends[called].port == modbus_port || known_server() == called) {
    monitor_ = std::make_unique<TcpMonitor>(*opener_, static_cast<Outlet&>(*this));
  }
}

/// A recording gets the packets of Modbus connections, and the attempts to open one.
void Flow::pass_packet(const CapturedPacket& packet, const Segment& segment) {
  if (decoder_ || (monitor_ && !probe_ && segment.payload.empty())) {
    return server_table_.outlet.emit_packet(packet);
  }
  probe().keep(packet);
}

void Flow::feed_tcp(Side side, Nanos time, const Segment& segment) {
  if (!monitor_ && tcp_.is_repeat(side, segment) && decoder_) resume_monitor();
  if (monitor_) {
    monitor_->observe(side, time, segment);
    const bool is_answered = decoder_ && side != decoder_->client() && !segment.payload.empty();
    if (is_answered && !monitor_->is_waiting()) monitor_.reset();
  }
  if (segment.has(tcp_flag::reset)) return take_reset(side, time);
  const bool had_ended = tcp_.has_ended(side);
  tcp_.add(side, time, segment, *this);
  if (!tcp_.has_ended(side) || closed_) return;
  if (!had_ended && !tcp_.is_closed()) take_close(side, time);
  // A mirror of one direction shows only one of the two goodbyes.
  if (tcp_.is_closed() || !peers_.heard[opposite(side)]) conclude(true);
}

void Flow::resume_monitor() {
  monitor_ = std::make_unique<TcpMonitor>(decoder_->client(), static_cast<Outlet&>(*this));
  for (const Side side : {Side{0}, Side{1}}) {
    if (peers_.heard[side]) monitor_->resume(side, tcp_.next_sequence(side), last_heard_);
  }
}

/// None unless the connection is Modbus, or is expected to be.
std::optional<Side> Flow::client() const {
  if (decoder_) return decoder_->client();
  return monitor_ ? std::optional(monitor_->client()) : std::nullopt;
}

void Flow::take_reset(Side side, Nanos time) {
  if (closed_) return;
  conclude(true);
  if (!client() || end_reported_) return;
  const bool by_client = client() == side;
  const std::size_t unanswered = decoder_ ? decoder_->unanswered() : 0;
  // Some servers answer the client's own close with a reset.
  if (!by_client && tcp_.has_ended(opposite(side)) && unanswered == 0) return;
  const bool refused = !by_client && monitor_ && monitor_->would_be_refusal(time);
  if (!refused && !decoder_) return;
  report_connection_end(
      {Event::connection_reset, by_client ? Role::request : Role::reply, time, unanswered, refused},
      *this);
}

/// `side` is the first to close. That is worth an event if the client is left without an answer.
void Flow::take_close(Side side, Nanos time) {
  if (client() != opposite(side)) return;
  const bool refused = peers_.heard[opposite(side)] && monitor_ && monitor_->would_be_refusal(time);
  if (decoder_) decoder_->conclude(time, true);
  const std::size_t unanswered = decoder_ ? decoder_->unanswered() : 0;
  end_reported_ = refused || unanswered > 0;
  if (!end_reported_) return;
  report_connection_end({Event::connection_closed, Role::reply, time, unanswered, refused}, *this);
}

void Flow::emit(Record& event) {
  if (decoder_) return decoder_->report(event);
  const Endpoint& server = peers_.ends[opposite(monitor_->client())];
  event.bus = server_table_.bus_for_events(server);
  if (event.bus == nullptr) return;
  event.encoding = Encoding::tcp;
  event.connection.id = server_table_.next_connection_id();
  event.connection.name = server_table_.name_of_connection(event.connection.id,
                                                           peers_.ends[monitor_->client()], server);
  server_table_.outlet.emit(event);
}

void Flow::feed_udp(Side side, Nanos time, const Segment& segment) {
  peers_.changed_port[side] = segment.source.port != peers_.ends[side].port ||
                              segment.destination.port != peers_.ends[opposite(side)].port;
  const auto hash =
      static_cast<std::uint32_t>(std::hash<std::string_view>{}(as_text(segment.payload)) +
                                 std::size_t{2} * segment.ip_id + side);
  if (std::exchange(last_datagram_, hash) == hash && time - last_heard_ < duplicate_span) return;
  if (!segment.payload.empty()) on_bytes(side, time, segment.payload);
  if (segment.missing > 0) on_gap(side, time, segment.missing);
}

/// A connection may begin with something else, such as a modem's greeting or a run of noise.
bool Flow::deserves_another_look(const Segment& segment) {
  if (!find_probe_match(segment.payload, server_table_.options.encoding)) return false;
  ignored_ = false;
  tcp_ = {};
  return true;
}

void Flow::on_bytes(Side side, Nanos time, ByteView bytes) {
  if (decoder_ && !decoder_->is_tunnel()) return decoder_->feed(side, time, bytes);
  if (ignored_ || (!decoder_ && report_encryption(side, time, bytes))) return;
  bytes = unwrap(side, bytes);
  if (bytes.empty()) return;
  if (decoder_) return decoder_->feed(side, time, bytes);
  probe().on_bytes(side, time, bytes);
  weigh_evidence();
}

ByteView Flow::unwrap(Side side, ByteView bytes) {
  if (!wrapper_) {
    wrapper_ = recognise_wrapper(bytes, decoder_.has_value());
    remark_on_wrapper();
  }
  return wrapper_ ? wrapper_->unwrap(side, bytes) : bytes;
}

void Flow::remark_on_wrapper() {
  if (!wrapper_ || !decoder_) return;
  server_table_.remark(
      fmt::format("{}: the frames come inside {}, which is left out of their bytes",
                  decoder_->bus().name, wrapper_->name()));
}

void Flow::on_gap(Side side, Nanos time, std::uint32_t size) {
  if (wrapper_) wrapper_->skip(side);
  if (decoder_) return decoder_->skip(side, time, size);
  if (ignored_) return;
  probe().on_gap(side, time, size);
  weigh_evidence();
}

bool Flow::report_encryption(Side side, Nanos time, ByteView bytes) {
  const std::optional<Side> server = side_with_port(modbus_tls_port);
  if (!server || !begins_tls_record(bytes) || find_probe_match(bytes, std::nullopt)) return false;
  if (server_table_.find_server(peers_.ends[*server]) == nullptr) {
    const Bus& bus = server_table_.enrol(peers_.ends[*server], peers_.transport, std::nullopt);
    if (server_table_.keeps_packets) {
      probe().for_each_packet(
          [&](const CapturedPacket& kept) { server_table_.outlet.emit_packet(kept); });
    }
    Record event{.bus = &bus,
                 .event = Event::encrypted,
                 .encoding = Encoding::tcp,
                 .role = side == *server ? Role::reply : Role::request,
                 .time = time,
                 .text = "Modbus over TLS: the messages are encrypted and cannot be read"};
    server_table_.outlet.emit(event);
  }
  ignored_ = true;
  probe_.reset();
  return true;
}

Probe& Flow::probe() {
  if (!probe_) probe_ = std::make_unique<Probe>(server_table_.options.encoding);
  return *probe_;
}

/// Two messages prove Modbus anywhere. One is enough where it was to be expected.
void Flow::weigh_evidence() {
  const Evidence& evidence = probe_->evidence();
  const std::optional<Side> known = known_server();
  const std::optional<Side> usual = side_with_port(modbus_port);
  const bool as_before =
      known && evidence.hints > 0 &&
      server_table_.find_server(peers_.ends[*known])->encoding == evidence.encoding;
  const bool as_usual = usual && evidence.client() != usual &&
                        (evidence.encoding == Encoding::tcp ? evidence.hints : evidence.proofs) > 0;
  if (evidence.proofs >= 2 || as_before || as_usual) return accept(evidence.encoding);
  if (!probe_->is_spent()) return;
  probe_.reset();
  interrupted_ = true;
  ignored_ = !known && !usual;
}

/// No more evidence will come. A lone message counts if it is all that was sent, and anything
/// counts that went to a Modbus server.
void Flow::settle_at_end() {
  if (const std::optional<Side> known = known_server()) {
    return accept(*server_table_.find_server(peers_.ends[*known])->encoding);
  }
  if (!probe_ || interrupted_) return;
  const Evidence& evidence = probe_->evidence();
  if (evidence.proofs > 0 && evidence.bytes == probe_->size()) accept(evidence.encoding);
}

void Flow::accept(Encoding encoding) {
  const auto from_start = [&](Side side) { return tcp_.saw_opening(side) && !interrupted_; };
  decoder_.emplace(server_table_, peers_,
                   ConnectionDecoder::Terms{encoding,
                                            choose_client(),
                                            probe_ && probe_->evidence().is_tap(),
                                            {from_start(0), from_start(1)}});
  if (monitor_) monitor_->set_client(decoder_->client());
  remark_on_wrapper();
  const std::unique_ptr<Probe> probe = std::move(probe_);
  if (!probe) return;
  probe->for_each_packet(
      [&](const CapturedPacket& kept) { server_table_.outlet.emit_packet(kept); });
  ProbeReplay replay(*decoder_);
  probe->replay(replay);
}

std::optional<Side> Flow::known_server() const {
  for (const Side side : {Side{1}, Side{0}}) {
    const ServerTable::Server* const server = server_table_.find_server(peers_.ends[side]);
    if (server != nullptr && server->encoding) return side;
  }
  return std::nullopt;
}

/// None if both have it.
std::optional<Side> Flow::side_with_port(std::uint16_t port) const {
  if (peers_.ends[0].port == peers_.ends[1].port) return std::nullopt;
  if (peers_.ends[1].port == port) return 1;
  return peers_.ends[0].port == port ? std::optional<Side>(0) : std::nullopt;
}

/// The messages outrank the ports and the handshake, because a modem dials out to its master.
Side Flow::choose_client() const {
  const std::optional<Side> known = known_server();
  const bool both_known = known == 1 && server_table_.find_server(peers_.ends[0]) != nullptr;
  if (known && !both_known) return opposite(*known);
  if (const auto client = probe_ ? probe_->evidence().client() : std::nullopt) return *client;
  if (const auto server = side_with_port(modbus_port)) return opposite(*server);
  return opener_.value_or(peers_.ends[0].port >= peers_.ends[1].port ? 0 : 1);
}

bool Flow::monitor_is_waiting() const { return monitor_->is_waiting(); }

std::size_t Flow::footprint_of_extras() const {
  return (probe_ ? probe_->footprint() : 0) + (monitor_ ? sizeof(TcpMonitor) : 0) +
         (wrapper_ ? wrapper_->footprint() : 0);
}

void Flow::tick(Nanos now) {
  if (monitor_) monitor_->tick(now);
  tcp_.expire(now, *this);
  if (!closed_ && tcp_.is_closed()) conclude(true);
  // While segments are held back, a reply may be among them.
  if (decoder_ && !tcp_.is_waiting()) decoder_->tick(now);
}

void Flow::conclude(bool closed) {
  tcp_.expire(std::nullopt, *this);
  if (!decoder_ && !ignored_) settle_at_end();
  if (monitor_ && closed) monitor_->conclude(server_table_.now);
  if (decoder_) decoder_->conclude(server_table_.now, closed || tcp_.is_closed());
  closed_ = closed;
  probe_.reset();
}

}  // namespace modtap
