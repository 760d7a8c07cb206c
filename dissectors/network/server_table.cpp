#include "dissectors/network/server_table.hpp"

#include <fmt/format.h>

#include "dissectors/framing/mbap.hpp"

namespace modtap {
namespace {

constexpr std::size_t most_remarks = 16;

std::string_view wrapping_of(Encoding encoding, Transport transport) {
  const bool udp = transport == Transport::udp;
  switch (encoding) {
    case Encoding::rtu: return udp ? "Modbus RTU over UDP" : "Modbus RTU over TCP";
    case Encoding::ascii: return udp ? "Modbus ASCII over UDP" : "Modbus ASCII over TCP";
    default: return udp ? "Modbus/UDP" : "Modbus/TCP";
  }
}

Origin origin_of(std::optional<Encoding> encoding) {
  return encoding.value_or(Encoding::tcp) == Encoding::tcp ? Origin::tap : Origin::tunnel;
}

}  // namespace

const ServerTable::Server* ServerTable::find_server(const Endpoint& endpoint) const {
  const auto found = servers_.find(endpoint);
  return found == servers_.end() ? nullptr : &found->second;
}

Bus& ServerTable::enrol(const Endpoint& endpoint, Transport transport,
                        std::optional<Encoding> encoding) {
  if (const auto found = servers_.find(endpoint); found != servers_.end()) {
    found->second.encoding = encoding;
    found->second.bus->origin = origin_of(encoding);
    return *found->second.bus;
  }
  if (servers_.size() == most_servers) {
    if (other_servers_ == nullptr) {
      other_servers_ = &add_bus("other servers", "");
      report_limit(*other_servers_,
                   fmt::format("more than {} servers: the rest count as one", most_servers));
    }
    return *other_servers_;
  }
  const auto unproven = unproven_.extract(endpoint);
  Bus& bus = unproven ? *unproven.mapped() : add_bus(endpoint);
  bus.origin = origin_of(encoding);
  if (encoding && (encoding != Encoding::tcp || endpoint.port != modbus_port)) {
    remark(fmt::format("{}: detected {}", bus.name, wrapping_of(*encoding, transport)));
  }
  servers_.emplace(endpoint, Server{&bus, encoding});
  return bus;
}

const Bus* ServerTable::bus_for_events(const Endpoint& endpoint) {
  if (const Server* const server = find_server(endpoint)) return server->bus;
  if (const auto found = unproven_.find(endpoint); found != unproven_.end()) return found->second;
  if (unproven_.size() < most_unproven_servers) return unproven_[endpoint] = &add_bus(endpoint);
  report_limit(*unproven_.begin()->second,
               fmt::format("connections failed to more than {} servers that were never heard: the "
                           "rest are not reported",
                           most_unproven_servers));
  return nullptr;
}

Bus& ServerTable::add_bus(const Endpoint& server) {
  std::string name;
  append_endpoint(name, server);
  return add_bus(std::move(name), host_of(server));
}

Bus& ServerTable::add_bus(std::string name, std::string host) {
  return outlet.add_bus({.name = std::move(name),
                         .host = std::move(host),
                         .medium = Medium::network,
                         .time_base = TimeBase::epoch,
                         .tap = {Batching::lumps, time_error}});
}

[[gnu::noinline]] void ServerTable::spell(Name& name, std::uint64_t id, const Endpoint& client,
                                          const Endpoint& server) {
  name.id = id;
  name.text.clear();
  append_endpoint(name.text, client);
  name.text += '-';
  append_endpoint(name.text, server);
}

void ServerTable::report_limit(const Bus& bus, const std::string& text) {
  if (!limits_reported_.insert(text).second) return;
  Record event{.bus = &bus,
               .event = Event::limit_reached,
               .encoding = Encoding::tcp,
               .time = now,
               .text = text};
  outlet.emit(event);
  outlet.notify(text);
}

void ServerTable::remark(const std::string& message) {
  if (remarks_.size() < most_remarks && remarks_.insert(message).second) outlet.notify(message);
}

}  // namespace modtap
