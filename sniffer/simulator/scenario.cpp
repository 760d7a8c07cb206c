#include "sniffer/simulator/scenario.hpp"

#include <fmt/format.h>

#include "dissectors/base/error.hpp"
#include "dissectors/base/text.hpp"

namespace modtap {

std::size_t index_of_choice(std::string_view what, std::string_view word,
                            std::span<const std::string_view> choices) {
  const auto found = std::find(choices.begin(), choices.end(), word);
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  std::string hint;
  for (const std::string_view choice : choices)
    hint.append(hint.empty() ? "choose from " : ", ").append(choice);
  if (const auto nearest = nearest_word(word, choices))
    hint = fmt::format("did you mean {}?", *nearest);
  throw Error(fmt::format("demo: no {} is called '{}'; {}", what, printable(word), hint));
}

namespace {

AdapterModel adapter_named(std::string_view name) {
  std::vector<std::string_view> offered(adapter_names.begin(), adapter_names.end());
  if (name != "scope") offered.emplace_back("scope");  // which has a simulator of its own
  return static_cast<AdapterModel>(index_of_choice("adapter", name, offered));
}

void apply_setting(std::string_view setting, Scenario& scenario) {
  constexpr std::array<std::string_view, 4> keys{"adapter", "traffic", "strength", "seed"};
  const std::string_view key = setting.substr(0, setting.find('='));
  const std::string_view value = setting.substr(std::min(setting.size(), key.size() + 1));
  index_of_choice("setting", key, keys);
  if (key == "adapter") {
    scenario.adapter = adapter_named(value);
  } else if (key == "traffic") {
    scenario.traffic = static_cast<Workload>(index_of_choice(key, value, traffic_names));
  } else if (key == "strength") {
    scenario.strength = parse_number<double>(value).value_or(0);
    if (!(scenario.strength >= 0.01 && scenario.strength <= 1))
      throw Error("demo: strength goes from 0.01 to 1");
  } else {
    const std::optional<std::uint64_t> seed = parse_number<std::uint64_t>(value);
    if (!seed) throw Error("demo: seed takes a whole number");
    scenario.seed = *seed;
  }
}

}  // namespace

std::vector<NamedScenario> named_scenarios() {
  std::vector<NamedScenario> all{
      {"panel", "a healthy bus: a Veris E30, a Conto D2 and a DC meter", {}},
      {"noisy",
       "the same without bias, beside a motor drive, through a 16 ms adapter",
       {.faults = {Cause::missing_bias, Cause::interference}, .adapter = AdapterModel::ftdi16}},
      {"mixed", "a healthy bus with every function code", {.traffic = Workload::mixed}}};
  for (const CauseFacts& cause : causes) {
    if (!cause.simulated) continue;
    all.push_back({cause.name, cause.phrase, {.faults = {cause.cause}}});
    if (cause.cause != Cause::reflections) continue;
    // At the usual rates they flip no bit, and at any rate only edges prove them.
    all.back().scenario.line.baud = 2 * highest_baud_safe_from_reflections;
    all.back().scenario.adapter = AdapterModel::logic;
  }
  return all;
}

Scenario parse_scenario(std::string_view text) {
  const std::vector<NamedScenario> known = named_scenarios();
  std::vector<std::string_view> names;
  names.reserve(known.size());
  for (const NamedScenario& named : known) names.push_back(named.name);

  const std::vector<std::string_view> parts = split(text, ',');
  std::optional<Scenario> scenario;
  for (const std::string_view name : split(parts[0], '+')) {
    const Scenario& part = known[index_of_choice("scenario", name, names)].scenario;
    if (!scenario) {
      scenario = part;
    } else {
      scenario->faults.insert(scenario->faults.end(), part.faults.begin(), part.faults.end());
    }
  }
  for (std::size_t i = 1; i < parts.size(); ++i) apply_setting(parts[i], *scenario);
  return *scenario;
}

}  // namespace modtap
