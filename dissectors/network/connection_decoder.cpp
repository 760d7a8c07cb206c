#include "dissectors/network/connection_decoder.hpp"

#include <fmt/format.h>

#include "dissectors/network/mbap_record.hpp"
#include "dissectors/network/probe.hpp"
#include "dissectors/network/tcp_monitor.hpp"

namespace modtap {
namespace {

[[gnu::noinline]] void report_too_many_requests(ServerTable& server_table, const Bus& bus) {
  server_table.report_limit(bus, fmt::format("more than {} requests in flight on one connection: "
                                             "the oldest will not be paired",
                                             most_transactions));
}

[[gnu::noinline]] void remark_on_one_direction(ServerTable& server_table, const Bus& bus) {
  server_table.remark(bus.name + ": the capture has only the packets sent to this server, so " +
                      "replies cannot be seen; mirror both directions");
}

}  // namespace

ConnectionDecoder::ConnectionDecoder(ServerTable& server_table, const Peers& peers,
                                     const Terms& terms)
    : server_table_(server_table),
      peers_(peers),
      bus_(server_table.enrol(peers.ends[opposite(terms.client)], peers.transport, terms.encoding)),
      id_(server_table.next_connection_id()),
      encoding_(terms.encoding),
      client_(terms.client),
      is_tap_(terms.is_tap) {
  for (const Side side : {Side{0}, Side{1}}) {
    streams_[side].start(role_of(side), terms.from_start[side]);
  }
  transactions_.set_complete(terms.from_start[client_]);
}

Role ConnectionDecoder::role_of(Side side) const {
  return side == client_ ? Role::request : Role::reply;
}

void ConnectionDecoder::feed(Side side, Nanos time, ByteView bytes) {
  if (encoding_ != Encoding::tcp) {
    if (!tunnel_) {
      tunnel_ = std::make_unique<SerialTunnel>(
          bus_, DecoderOptions{encoding_, server_table_.options.timeout, true},
          server_table_.knowledge, static_cast<Outlet&>(*this));
    }
    return tunnel_->feed(is_tap_ ? Role::unknown : role_of(side), time, bytes);
  }
  MbapStream& stream = streams_[side];
  if (peers_.transport == Transport::tcp) return stream.feed(time, bytes, *this);
  stream.start(role_of(side), true);
  stream.feed(time, bytes, *this);
  stream.flush(*this);
}

void ConnectionDecoder::skip(Side side, Nanos time, std::uint32_t size) {
  if (tunnel_) tunnel_->skip(is_tap_ ? Role::unknown : role_of(side));
  streams_[side].skip(size, *this);
  if (side == client_) transactions_.set_complete(false);
  if (side != client_) transactions_.excuse();
  if (side == client_ && reverse_) reverse_->transactions_.excuse();
  const std::string text = fmt::format("the capture lacks {} byte{} from the {}", size,
                                       size == 1 ? "" : "s", side == client_ ? "client" : "server");
  Record event{.event = Event::bytes_lost,
               .role = role_of(side),
               .time = time,
               .amount = size,
               .text = text};
  emit(event);
}

void ConnectionDecoder::report_reset(Side side, Nanos time) {
  report_connection_end({.by = role_of(side), .time = time, .unanswered = unanswered()}, *this);
}

std::size_t ConnectionDecoder::unanswered() const {
  const bool in_tunnel = tunnel_ && tunnel_->awaits_reply();
  return unanswered_at_close_ + transactions_.waiting() + (in_tunnel ? 1 : 0);
}

bool ConnectionDecoder::awaits(ByteView datagram) const {
  const std::optional<ProbeMatch> match = find_probe_match(datagram, encoding_);
  if (!match || match->role == Role::request) return false;
  if (encoding_ == Encoding::tcp) {
    return transactions_.find(u16_at(datagram, 0), datagram.subspan(mbap_pdu_at)) != nullptr;
  }
  if (!tunnel_) return false;
  if (encoding_ == Encoding::ascii) return tunnel_->awaits_reply();
  return tunnel_->awaits(datagram[0], datagram.subspan(1, match->size - 3));
}

void ConnectionDecoder::tick(Nanos now) {
  if (tunnel_) tunnel_->idle(now);
  give_up(Deadline::of(now, server_table_.options.timeout));
}

void ConnectionDecoder::conclude(Nanos now, bool closed) {
  for (const Side side : {client_, opposite(client_)}) streams_[side].flush(*this);
  if (tunnel_) tunnel_->flush();
  if (!closed) return;
  unanswered_at_close_ = static_cast<std::uint16_t>(unanswered());
  give_up({now});
  tunnel_.reset();
}

void ConnectionDecoder::give_up(const Deadline& deadline) {
  if (tunnel_) tunnel_->give_up(deadline);
  transactions_.give_up(deadline, *this);
  if (reverse_) reverse_->transactions_.give_up(deadline, *reverse_);
}

// Every message comes this way, so all that it calls is inlined, but for the rare cases that are
// marked `noinline`.
[[gnu::flatten]] void ConnectionDecoder::on_message(const MbapMessage& message) {
  Record record = record_of(message);
  const Dialect* const dialect = dialect_of(record);
  if (record.is_good()) {
    decode_message(record, dialect);
    // A request from the server's side has the wrong length for a reply, unless it is a write.
    const bool may_be_reversed = reverse_ || record.notes.has(Note::bad_length) ||
                                 (record.role == Role::reply && record.payload.written);
    if (may_be_reversed && goes_in_reverse(record)) return pass_in_reverse(message);
  }
  pair(record, dialect);
}

const Dialect* ConnectionDecoder::dialect_of(const Record& record) const {
  return record.unit ? server_table_.knowledge.dialect(bus_, *record.unit) : nullptr;
}

/// Whether a message from the server's side is a request, or one from the client's side its reply.
[[gnu::noinline]] bool ConnectionDecoder::goes_in_reverse(const Record& message) const {
  const ByteView pdu = message.pdu;
  const std::uint16_t id = message.connection.transaction;
  const bool suits_own_side = !message.notes.has(Note::bad_length);
  if (message.encoding != Encoding::tcp) return false;
  if (message.role == Role::request) {
    const Question* const asked = reverse_ ? reverse_->transactions_.find(id, pdu) : nullptr;
    return asked != nullptr && suits_role(Role::reply, pdu) &&
           (!suits_own_side || fit_of(*asked, pdu) == Fit::exact);
  }
  if (!suits_role(Role::request, pdu) || !reads_as_request(pdu)) return false;
  const bool has_open_request = transactions_.find(id, pdu) != nullptr;
  if (!suits_own_side) return reverse_ || !has_open_request;
  if (has_open_request || transactions_.awaits(message.unit.value_or(0), pdu)) return false;
  // A datagram's request may have been lost without a trace. Peers use one port at both ends.
  const bool loss_would_show =
      peers_.transport == Transport::tcp || peers_.ends[0].port == peers_.ends[1].port;
  return reverse_ || (loss_would_show && !transactions_.is_explained_otherwise(id));
}

[[gnu::noinline]] void ConnectionDecoder::pass_in_reverse(MbapMessage message) {
  if (!reverse_) {
    reverse_ = std::make_unique<ConnectionDecoder>(server_table_, peers_,
                                                   Terms{encoding_, opposite(client_)});
  }
  message.role = message.role == Role::request ? Role::reply : Role::request;
  Record record = record_of(message);
  const Dialect* const dialect = reverse_->dialect_of(record);
  decode_message(record, dialect);
  reverse_->pair(record, dialect);
}

void ConnectionDecoder::pair(Record& record, const Dialect* dialect) {
  if (!pair_and_emit(record, dialect, server_table_.options.timeout, transactions_, *this) &&
      peers_.heard[opposite(client_)]) {
    report_too_many_requests(server_table_, bus_);
  }
}

void ConnectionDecoder::emit(Record& record) {
  // A TCP server acknowledges even what it does not answer, so utter silence is the mirror's.
  if (record.event == Event::no_reply && peers_.transport == Transport::tcp &&
      !peers_.heard[opposite(client_)]) {
    return remark_on_one_direction(server_table_, bus_);
  }
  record.bus = &bus_;
  if (record.is_frame()) record.n = server_table_.next_frame_number();
  if (!record.notes.has(Note::other_framing)) record.encoding = encoding_;
  record.error = tunnel_ ? server_table_.time_error : server_table_.time_error + record.error;
  if (peers_.changed_port[opposite(client_)] && record.is_frame() && record.role == Role::reply) {
    record.notes.add(Note::other_port);
  }
  record.connection.id = id_;
  record.connection.name =
      server_table_.name_of_connection(id_, peers_.ends[client_], peers_.ends[opposite(client_)]);
  server_table_.outlet.emit(record);
}

}  // namespace modtap
