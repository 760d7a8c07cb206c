#include "sniffer/cli/commands.hpp"
#include "sniffer/cli/session.hpp"
#include "sniffer/outputs/statistics_output.hpp"
#include "sniffer/pipeline/background_sink.hpp"

namespace modtap {
namespace {

ExitStatus run_stats(const Arguments& arguments) {
  Session session(for_summary(arguments));
  Statistics statistics;
  BackgroundSink background(statistics);
  session.add(background);
  session.run();
  print(wants_json(arguments) ? statistics_json(statistics) : statistics_text(statistics));
  return session.conclude();
}

}  // namespace

Command stats_command() {
  return {"stats",
          "SOURCE...",
          "count frames, errors and response times for each device",
          {"modtap stats demo:panel", "modtap stats /dev/ttyUSB0 --duration 60 --format json"},
          summary_options(),
          run_stats};
}

}  // namespace modtap
