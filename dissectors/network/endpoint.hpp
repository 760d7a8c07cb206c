// Addresses and ports as text, and as keys.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "dissectors/base/bytes.hpp"
#include "dissectors/modbus/bus.hpp"

namespace modtap {

/// From the 4 or 16 bytes of an IP address. Any other size leaves the endpoint as it is.
inline void set_address(Endpoint& endpoint, ByteView address) {
  if (address.size() == 4) {
    endpoint.address = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF};
    std::memcpy(&endpoint.address[12], address.data(), 4);
  } else if (address.size() == 16) {
    std::memcpy(endpoint.address.data(), address.data(), 16);
  }
}

/// 4 bytes for IPv4, else 16.
ByteView address_of(const Endpoint& endpoint);

/// "10.0.0.5" or "2001:db8::5".
std::string host_of(const Endpoint& endpoint);
/// Appends "10.0.0.5:502" or "[2001:db8::5]:502".
void append_endpoint(std::string& out, const Endpoint& endpoint);
std::optional<Endpoint> parse_endpoint(std::string_view text);

struct EndpointHash {
  std::uint64_t operator()(const Endpoint& endpoint) const {
    std::array<std::uint64_t, 2> halves{};
    std::memcpy(halves.data(), endpoint.address.data(), sizeof halves);
    const std::uint64_t mixed =
        (halves[0] * 0xC2B2AE3D27D4EB4F ^ halves[1] ^ endpoint.port) * 0x9E3779B97F4A7C15;
    return (mixed ^ mixed >> 32U) * 0xD6E8FEB86659FD93;
  }
};

}  // namespace modtap
