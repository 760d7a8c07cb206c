// One TCP connection, or the UDP traffic between two ports: probed, and then decoded or ignored.
#pragma once

#include "dissectors/network/connection_decoder.hpp"
#include "dissectors/network/probe.hpp"

namespace modtap {

class TcpMonitor;
class Wrapper;

class Flow final : private StreamReceiver, private Outlet {
 public:
  /// `first` is its first segment, whose sender is side 0.
  Flow(ServerTable& server_table, const Segment& first);
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;
  ~Flow() override;

  /// The side that sent a segment, if it travels between this flow's ports.
  [[nodiscard]] std::optional<Side> sender_of(const Segment& segment) const {
    const Side side = segment.source == peers_.ends[0] ? 0 : 1;
    const bool ours = segment.transport == peers_.transport &&
                      segment.destination == peers_.ends[opposite(side)] &&
                      (side == 0 || segment.source == peers_.ends[1]);
    return ours ? std::optional(side) : std::nullopt;
  }
  /// Whether the segment opens another connection between the same ports.
  [[nodiscard]] bool is_superseded_by(Side side, const Segment& segment) const {
    if (segment.has(tcp_flag::syn) && (ignored_ || starts_anew(side))) return true;
    return !ignored_ && tcp_.is_stranger(side, segment);
  }
  /// The side that sent a datagram which answers this flow's request, though from or to another
  /// port. None if it does not.
  [[nodiscard]] std::optional<Side> sender_of_stray_reply(const Segment& segment) const;

  void feed(Side side, const CapturedPacket& packet, const Segment& segment);
  /// Time has passed.
  void tick(Nanos now);
  /// Delivers what is held. If the connection has `closed`, no reply can come any more.
  void conclude(bool closed);

  [[nodiscard]] const Peers& peers() const { return peers_; }
  [[nodiscard]] Nanos last_heard() const { return last_heard_; }
  /// The server's bus, while this is an open Modbus connection.
  [[nodiscard]] const Bus* open_bus() const {
    return decoder_ && !closed_ ? &decoder_->bus() : nullptr;
  }
  /// It needs `tick` to be called.
  [[nodiscard]] bool is_waiting() const {
    return tcp_.is_waiting() || (decoder_ && decoder_->is_waiting()) ||
           (monitor_ && monitor_is_waiting());
  }
  /// The memory that it holds beyond its own size.
  [[nodiscard]] std::size_t footprint() const {
    return tcp_.footprint() + (decoder_ ? decoder_->footprint() : 0) +
           (probe_ || monitor_ || wrapper_ ? footprint_of_extras() : 0);
  }

 private:
  void on_bytes(Side side, Nanos time, ByteView bytes) override;
  void on_gap(Side side, Nanos time, std::uint32_t size) override;
  /// For the events of its TCP, which may come before it has proved to be Modbus.
  void emit(Record& event) override;

  [[nodiscard]] bool starts_anew(Side side) const;
  void examine(Side side, const CapturedPacket& packet, const Segment& segment);
  void take_opening(Side side, const Segment& syn);
  void pass_packet(const CapturedPacket& packet, const Segment& segment);
  void feed_tcp(Side side, Nanos time, const Segment& segment);
  void resume_monitor();
  [[nodiscard]] bool monitor_is_waiting() const;
  [[nodiscard]] std::size_t footprint_of_extras() const;
  [[nodiscard]] std::optional<Side> client() const;
  void take_reset(Side side, Nanos time);
  void take_close(Side side, Nanos time);
  ByteView unwrap(Side side, ByteView bytes);
  void remark_on_wrapper();
  void feed_udp(Side side, Nanos time, const Segment& segment);
  bool deserves_another_look(const Segment& segment);
  bool report_encryption(Side side, Nanos time, ByteView bytes);

  Probe& probe();
  void weigh_evidence();
  void settle_at_end();
  void accept(Encoding encoding);
  [[nodiscard]] std::optional<Side> known_server() const;
  [[nodiscard]] std::optional<Side> side_with_port(std::uint16_t port) const;
  [[nodiscard]] Side choose_client() const;

  ServerTable& server_table_;
  Peers peers_;
  bool ignored_ = false;  // probed, and found to be something else
  bool closed_ = false;
  bool end_reported_ = false;
  bool interrupted_ = false;  // some of its first bytes were dropped unexplained
  std::optional<Side> opener_;
  std::uint32_t last_datagram_ = 0;  // a hash
  Nanos last_heard_ = 0;
  TcpReassembler tcp_;
  // From the SYN or a repeated segment until the next reply, so a healthy connection has none.
  std::unique_ptr<TcpMonitor> monitor_;
  std::unique_ptr<Wrapper> wrapper_;
  std::unique_ptr<Probe> probe_;
  std::optional<ConnectionDecoder> decoder_;
};

}  // namespace modtap
