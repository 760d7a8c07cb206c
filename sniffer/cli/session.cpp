#include "sniffer/cli/session.hpp"

#include <fmt/format.h>

#include "dissectors/base/text.hpp"
#include "sniffer/cli/map_setup.hpp"
#include "sniffer/cli/recording_setup.hpp"
#include "sniffer/cli/source_setup.hpp"
#include "sniffer/cli/time_setup.hpp"
#include "sniffer/platform/clock.hpp"
#include "sniffer/platform/stop_signal.hpp"
#include "sniffer/text/summary.hpp"

namespace modtap {
namespace {

constexpr Nanos progress_period = 250 * millisecond;
/// A busy source is flushed this often, rather than after every packet.
constexpr Nanos pause_period = 5 * millisecond;

bool filters_values(const Arguments& arguments) {
  return contains(arguments.get("filter").value_or(""), "values");
}

void refuse_streaming(const Arguments& arguments) {
  if (arguments.get("write") == "-")
    throw Error("-w - would mix a capture into the output; use modtap record");
}

/// Where " (FILE)" begins in "NAME (FILE)". Either part may have brackets of its own. The name has
/// to be taken apart, because a recording of merged files keeps it as one text.
std::size_t start_of_file_label(std::string_view name) {
  if (!name.ends_with(')')) return std::string_view::npos;
  int depth = 0;
  for (std::size_t at = name.size() - 1; at > 0; --at) {
    if (name[at] == ')') ++depth;
    if (name[at] == '(' && --depth <= 0 && name[at - 1] == ' ') return at - 1;
  }
  return name.find(" (");
}

/// A port's path tells the customer nothing private, and stays. `name` may be "NAME (FILE)".
std::string without_folders(std::string_view name) {
  if (const std::size_t label = start_of_file_label(name); label != std::string_view::npos) {
    return fmt::format("{} ({})", without_folders(name.substr(0, label)),
                       without_folders(name.substr(label + 2, name.size() - label - 3)));
  }
  const bool is_port = name.starts_with("/dev/tty") || name.starts_with("/dev/serial/") ||
                       name.starts_with("/dev/pts/") || name.starts_with("usb:") ||
                       contains(name, "://");
  return std::string(is_port ? name : name.substr(name.rfind('/') + 1));
}

std::optional<Filter> session_filter(const Arguments& arguments, bool keeps_marks) {
  std::optional<Filter> filter = filter_option(arguments, "filter");
  if (filter && keeps_marks) filter->keep_marks();
  return filter;
}

}  // namespace

Options session_options() {
  return time_options() + source_options() + in_group("Register maps", map_options()) +
         in_group("Recording", recording_options());
}

Options summary_options() {
  return Options{{"format", 0, "text|json", "the output format (default: text)"}} +
         session_options();
}

Arguments for_summary(Arguments arguments) {
  if (arguments.has("filter")) tell_user("only what passes -Y is examined");
  return for_diagnosis(std::move(arguments));
}

Arguments for_diagnosis(Arguments arguments) {
  refuse_streaming(arguments);
  if (!filters_values(arguments) && !arguments.has("write") && !arguments.has("metrics-values"))
    arguments.options["no-values"] = {""};
  return arguments;
}

Session::Session(const Arguments& arguments, SessionSetup setup)
    : arguments_(arguments),
      notify_(setup.notify ? setup.notify
                           : [this](const std::string& message) { status_.say(message); }),
      tells_failures_(setup.notify),
      names_(source_names(arguments)),
      knowledge_(setup.knowledge ? std::move(setup.knowledge) : load_maps(arguments, notify_)),
      context_{read_source_options(arguments), *knowledge_, notify_},
      gate_(session_filter(arguments, setup.keeps_marks),
            whole_number_option(arguments, "count", 1, UINT64_MAX), context_.options.duration) {
  context_.options.paced = setup.paced;
  refuse_stray_options(arguments);
  for (const std::string_view option : {"filter", "trigger"}) {
    for (const std::string& hint :
         filter_option(arguments, option).value_or(Filter()).hints(*knowledge_))
      notify_(hint);
  }
  if (const TimeLimits limits = read_time_limits(arguments); limits.any())
    cutter_.emplace(limits, gate_);
  if (names_.empty())
    throw Error(
        "name a source, such as /dev/ttyUSB0, a file or demo:panel; modtap sources lists some");
}

OutputStream& Session::live_output() {
  refuse_streaming(arguments_);
  return output_ ? *output_ : output_.emplace();
}

/// Keeps the first failure, and lets the later steps save what they can.
template <typename Step>
void Session::attempt(Step step) {
  try {
    step();
  } catch (const std::exception& problem) {
    if (failure_) return;
    failure_ = std::current_exception();
    if (tells_failures_) notify_(problem.what());
  }
}

void Session::run() {
  if (!capture_) open();
  Nanos next_progress = started_ + 2 * progress_period;
  while (step()) {
    if (monotonic_now() < next_progress) continue;
    next_progress = monotonic_now() + progress_period;
    show_progress();
  }
  close();
  // A source that was refused before it gave a bus leaves nothing to report on.
  if (failure_ && context_.buses.empty()) std::rethrow_exception(failure_);
}

void Session::open() {
  catch_stop_signals();
  // The sources open first, so that a mistyped one leaves no empty recording behind.
  capture_.emplace(names_, context_, cutter_ ? static_cast<Sink&>(*cutter_) : gate_);
  recording_ = open_recording(arguments_, notify_);
  if (recording_) gate_.add_first(*recording_);
  if (output_ && recording_ && capture_->is_live()) output_->never_block();
  started_ = monotonic_now();
}

bool Session::step() {
  bool more = false;
  attempt([&] { more = !failure_ && pump(); });
  return more;
}

bool Session::pump() {
  if (gate_.closed() || stop_requested() || !capture_->pump()) return false;
  const Nanos now = monotonic_now();
  if (!capture_->is_open_ended() || now < next_pause_) return true;
  next_pause_ = now + pause_period;
  gate_.on_pause();
  if (output_) output_->flush();
  return is_within_time_limits(now);
}

/// For a source that may never end, and so may never send the record that is past a limit.
bool Session::is_within_time_limits(Nanos now) {
  if (cutter_) {
    if (capture_->is_live()) cutter_->follow_clock(now);
    if (cutter_->is_over()) return false;
    if (cutter_->is_waiting()) started_ = now;
  }
  return now - started_ < options().duration.value_or(latest_time);
}

void Session::tell_of_empty_window() const {
  const auto span = cutter_ ? cutter_->missed_span() : std::nullopt;
  if (!span) return;
  const auto [first, last] = *span;
  const std::string dates =
      counts_from_epoch(first)
          ? fmt::format(", from {} to {}", date_and_time(first), date_and_time(last))
          : "";
  notify_(fmt::format("nothing lies within --from and --to; the capture lasts {:.1f} s{}",
                      to_seconds(last - first), dates));
}

void Session::hide_local_paths() {
  std::map<std::string, int> uses;
  for (Bus& bus : context_.buses) {
    if (bus.medium != Medium::serial) continue;
    bus.name = without_folders(bus.name);
    if (const int use = ++uses[bus.name]; use > 1) bus.name += fmt::format(" #{}", use);
  }
}

void Session::inject(const Record& event) {
  attempt([&] { gate_.pass(event); });
}

void Session::close() {
  if (std::exchange(closed_, true)) return;
  attempt([&] { capture_->finish(); });
  attempt([&] { gate_.on_end(); });
  status_.clear();
  tell_of_empty_window();
  const auto is_serial = [](const Bus& bus) { return bus.medium == Medium::serial; };
  if (arguments_.has("capture-filter") &&
      std::any_of(context_.buses.begin(), context_.buses.end(), is_serial))
    notify_("-f picks network packets, and does nothing on a serial line; -Y filters frames");
  if (!output_) return;
  attempt([&] { output_->close(); });
  if (output_->dropped_lines() > 0) {
    notify_(fmt::format("{} of output dropped: the reader did not keep up",
                        counted(output_->dropped_lines(), "line")));
  }
}

void Session::show_progress() {
  if (output_ && OutputStream::is_terminal()) return;  // the lines themselves show it
  std::string status =
      fmt::format("{}, {} damaged", counted(gate_.frames(), "frame"), gate_.damaged());
  if (const std::optional<double> share = capture_->progress()) {
    status += fmt::format(", {:.0f}% read", *share * 100);
  } else if (capture_->is_live()) {
    status += fmt::format(", {} s; Ctrl-C to finish", (monotonic_now() - started_) / second);
  }
  status_.show(status);
}

ExitStatus Session::conclude(ExitStatus status) const {
  if (failure_) std::rethrow_exception(failure_);
  return status;
}

}  // namespace modtap
