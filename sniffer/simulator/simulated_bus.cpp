#include "sniffer/simulator/simulated_bus.hpp"

#include <numeric>

#include "dissectors/framing/crc.hpp"
#include "dissectors/modbus/functions.hpp"
#include "dissectors/modbus/pdu.hpp"

namespace modtap {
namespace {

constexpr Nanos longest_frame_characters = 270;

std::unique_ptr<Plant> make_plant(const Scenario& scenario) {
  if (scenario.traffic == Workload::panel) return make_panel(scenario.seed);
  return scenario.traffic == Workload::polls ? make_polled_plant(scenario.seed)
                                             : make_mixed_plant(scenario.seed);
}

}  // namespace

SimulatedBus::SimulatedBus(Scenario scenario)
    : scenario_(std::move(scenario)),
      random_(scenario_.seed * 977 + 5),
      wire_(scenario_, random_),
      masters_{{{.plant = make_plant(scenario_), .rest = random_.time(millisecond, 3, 25)}}},
      units_(masters_[0].plant->units()),
      // A UART loses step from about 5%.
      wrong_clock_(1 + (random_.chance(0.5) ? 1 : -1) * (0.058 + 0.03 * scenario_.strength)) {
  // Long enough to catch the quickest unit, and perhaps another.
  const auto quickest = std::min_element(
      units_.begin(), units_.end(), [](auto a, auto b) { return a.think_time < b.think_time; });
  held_for_ = scenario_.line.t35() * 5 / 4 + quickest->think_time + millisecond +
              random_.time(scenario_.line.character_time(), 1, 3);
  ask_later(masters_[0], 10 * millisecond);
  if (!scenario_.has(Cause::two_masters)) return;
  const Nanos exchange = 40 * scenario_.line.character_time() + 30 * millisecond;
  masters_[1] = {.plant = make_plant(scenario_),
                 .rest = Random::scaled(exchange, 3 / scenario_.strength)};
  masters_[1].plant->next(0);  // out of step with the first
  ask_later(masters_[1], 10 * millisecond);
}

std::uint8_t SimulatedBus::victim(Cause fault) const {
  const auto order =
      std::find(scenario_.faults.begin(), scenario_.faults.end(), fault) - scenario_.faults.begin();
  const std::uint64_t turn = scenario_.seed + static_cast<std::uint64_t>(order);
  return units_[static_cast<std::size_t>(turn % units_.size())].id;
}

void SimulatedBus::run_until(Nanos time, const std::function<void(Edge)>& hear) {
  // A frame is judged when it ends, so its edges are kept until then.
  const Nanos lead = longest_frame_characters * scenario_.line.character_time() * 6 / 5;
  while (!agenda_.empty() && agenda_.begin()->first < time + lead) {
    auto item = agenda_.extract(agenda_.begin());
    now_ = item.key();
    if (scenario_.has(Cause::interference)) wire_.interfere_until(now_);
    item.mapped()();
  }
  if (scenario_.has(Cause::interference)) wire_.interfere_until(time + lead);
  wire_.waveform().release(time, hear);
}

/// As masters are set up: a few times the slowest usual answer.
Nanos SimulatedBus::timeout() const { return 250 * millisecond + 8 * scenario_.line.t35(); }

Bytes SimulatedBus::frame_of(std::uint8_t unit, ByteView pdu) const {
  Bytes body{unit};
  append(body, pdu);
  if (!scenario_.has(Cause::not_modbus)) return with_crc(body);
  // A preamble, a length and a plain sum, as many vendors' own protocols have.
  Bytes foreign{0x55, 0xAA, static_cast<std::uint8_t>(body.size())};
  append(foreign, body);
  foreign.push_back(static_cast<std::uint8_t>(std::accumulate(body.begin(), body.end(), 0)));
  return foreign;
}

Bytes SimulatedBus::reply_of(std::uint8_t unit, Bytes pdu) {
  const bool bends_standard = afflicts(Cause::nonstandard_reply, unit);
  const Function* const function = find_function(pdu[0]);
  const bool is_read = function != nullptr && function->reads_values();
  // The seed picks the device's habit: its CRC high byte first, a wide count, or extra data.
  const std::uint64_t habit = scenario_.seed / 7 % 3;
  if (bends_standard && is_read && habit == 1) pdu.insert(pdu.begin() + 1, 0);
  if (bends_standard && is_read && habit == 2 && pdu.size() + 2 <= longest_pdu) {
    pdu.insert(pdu.end(), 2, 0);
    pdu[1] = static_cast<std::uint8_t>(pdu[1] + 2);
  }
  Bytes frame = frame_of(unit, pdu);
  if (bends_standard && habit == 0) std::swap(frame[frame.size() - 2], frame.back());
  if (afflicts(Cause::wrong_crc, unit)) {
    frame.resize(frame.size() - 2);
    put(frame, crc16(frame, 0), Endian::little);
  }
  if (strikes(Cause::short_read, unit))
    frame.resize(random_.between<std::size_t>(3, std::max<std::size_t>(3, frame.size() - 2)));
  return frame;
}

/// A receiver whose output floats while it is switched over gives the same byte each time.
void SimulatedBus::add_glitch(const Transmission& reply) {
  constexpr std::array<std::uint8_t, 3> glitches{0x1D, 0xBF, 0x7B};
  Transmission glitch{{glitches.at(static_cast<std::size_t>(scenario_.seed % glitches.size()))},
                      Role::unknown,
                      reply.unit,
                      reply.start - 2 * scenario_.line.character_time()};
  wire_.send(glitch);
}

void SimulatedBus::transmit(Transmission& frame,
                            std::function<void(const Transmission&, bool)> then) {
  wire_.send(frame);
  line_free_ = std::max(line_free_, frame.end);
  if (scenario_.has(Cause::reflections)) wire_.ring(frame);
  at(frame.end, [this, frame, then = std::move(then)] {
    const bool intact = scenario_.faults.empty() || wire_.carries(frame);
    if (on_sent) on_sent(frame, intact);
    if (strikes(Cause::missing_bias)) wire_.float_after(frame);
    then(frame, intact);
  });
}

void SimulatedBus::ask_later(Master& master, Nanos from) {
  const std::uint64_t turn = ++master.turn;
  const Nanos rest =
      scenario_.line.t35() * 5 / 4 + random_.time(master.rest, 1, 1.1) + master.exchange.pause;
  at(from + rest, [this, &master, turn] {
    if (master.turn == turn) ask(master);
  });
}

void SimulatedBus::ask(Master& master) {
  master.exchange = master.plant->next(now_);
  const Exchange& exchange = master.exchange;
  Transmission request{frame_of(exchange.unit, exchange.request), Role::request, exchange.unit,
                       now_};
  request.by_first_master = &master == masters_.data();
  transmit(request, [this, &master](const Transmission& sent, bool intact) {
    hear_request(master, sent, intact);
  });
}

void SimulatedBus::hear_request(Master& master, const Transmission& request, bool intact) {
  Nanos end = now_;
  if (scenario_.has(Cause::echo)) {
    // Only the sender's own port hears the copy, so this is the view of a tap on that port.
    Transmission copy = request;
    copy.role = Role::echo;
    copy.by_first_master = false;
    copy.start = now_ + scenario_.line.time_of(2);
    transmit(copy, [](const Transmission&, bool) {});
    end = copy.end;
  }
  const std::uint8_t unit = request.unit;
  Bytes pdu = master.exchange.reply;
  ask_later(master, pdu.empty() ? end : end + timeout());
  const bool unheard = afflicts(Cause::silent_unit, unit) ||
                       (strikes(Cause::bad_connection, unit) && random_.chance(0.4)) ||
                       (strikes(Cause::ground_offset, unit) && random_.chance(0.3));
  if (pdu.empty() || !intact || unheard) return;
  if (afflicts(Cause::exceptions, unit)) pdu = {static_cast<std::uint8_t>(pdu[0] | 0x80U), 2};

  Transmission frame{reply_of(unit, pdu), Role::reply, unit, end + response_time(unit)};
  if (strikes(Cause::turnaround_glitch)) add_glitch(frame);
  const Nanos start = frame.start;
  at(start, [this, &master, frame = std::move(frame), end] { reply(master, frame, end); });
}

Nanos SimulatedBus::response_time(std::uint8_t unit) {
  if (strikes(Cause::short_gap, unit)) return random_.time(scenario_.line.t35(), 0.1, 0.6);
  const auto found =
      std::find_if(units_.begin(), units_.end(), [&](auto known) { return known.id == unit; });
  const Nanos usual =
      scenario_.line.t35() * 5 / 4 + found->think_time + random_.time(millisecond, 0, 1.5);
  return strikes(Cause::late_reply, unit) ? timeout() + random_.time(millisecond, 30, 120) : usual;
}

void SimulatedBus::reply(Master& master, Transmission frame, Nanos request_end) {
  const bool late = now_ - request_end > timeout();
  if (late && now_ < line_free_ + scenario_.line.t35() && random_.chance(0.8)) {
    // Most devices hold their tongue while they hear another frame.
    frame.start = line_free_ + scenario_.line.t35() * 9 / 8;
    return at(frame.start,
              [this, &master, frame, request_end] { reply(master, frame, request_end); });
  }
  frame.clock =
      afflicts(Cause::clock_error, frame.unit) ? wrong_clock_ : 1 + 0.001 * (frame.unit % 11 - 5);
  if (strikes(Cause::gap_in_frame, frame.unit)) {
    frame.pause_after = random_.between<std::size_t>(1, frame.bytes.size() - 1);
    frame.pause = random_.time(scenario_.line.t15(), 1.4, 4);
  }
  transmit(frame, [](const Transmission&, bool) {});
  spoil_reply(frame, request_end);
  if (!late) ask_later(master, line_free_);
}

void SimulatedBus::spoil_reply(const Transmission& frame, Nanos request_end) {
  const std::uint8_t unit = frame.unit;
  if (strikes(Cause::driver_enabled_late, unit)) wire_.enable_driver_late(frame);
  if (strikes(Cause::driver_released_early, unit)) wire_.release_driver_early(frame);
  if (strikes(Cause::driver_held)) wire_.overpower(frame, request_end + held_for_);
  if (strikes(Cause::bad_connection, unit)) wire_.break_contact(frame);
  if (strikes(Cause::ground_offset, unit)) wire_.exceed_common_mode(frame);
  if (afflicts(Cause::duplicate_address, unit) && random_.chance(0.5 + scenario_.strength))
    add_twin(frame);
}

/// A second device of the same kind answers at nearly the same moment, with its own readings.
void SimulatedBus::add_twin(const Transmission& frame) {
  Bytes body(frame.bytes.begin(), frame.bytes.end() - 2);
  for (std::size_t i = 3; i < body.size(); ++i) {
    if (body[i] != 0) body[i] = static_cast<std::uint8_t>(random_.next());
  }
  const double lag_bits = scenario_.seed % 2 == 0 ? 0.3 : 14;
  Transmission twin{with_crc(body), Role::reply, frame.unit,
                    frame.start + random_.time(scenario_.line.time_of(1), 0, lag_bits)};
  transmit(twin, [](const Transmission&, bool) {});
}

}  // namespace modtap
