#include "sniffer/pipeline/sink.hpp"

#include <exception>

namespace modtap {

void end_all(std::span<Sink* const> sinks) {
  std::exception_ptr failure;
  for (Sink* const sink : sinks) {
    try {
      sink->on_end();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace modtap
