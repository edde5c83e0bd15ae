#include <fmt/format.h>
#include <sys/resource.h>

#include <ostream>

#include "framework/recording/recorder.hpp"
#include "registry/program/commands/progress.hpp"
#include "registry/run/threads.hpp"

namespace wakeloom::commands {

int check(const Registry& registry, const CaseSource& source, bool graph, const Console& console) {
  const Assembled assembled = assemble(registry, source, *console.ranks);
  Simulation& simulation = *assembled.simulation;
  const Recorder recorder(simulation);
  for (const std::string& warning : simulation.log().warnings()) console.errors << "warning: " << warning << '\n';
  if (graph) {
    console.out << simulation.graph().graphviz();
    return exit_done;
  }
  const Forecast& forecast = simulation.forecast();
  // Momentum theory has no work to share among threads.
  const int threads = simulation.wake().traits().sheds ? threads_for(0, *console.ranks) * console.ranks->count() : 1;
  // Reading a large turbine file has taken memory that the run does not get back.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double bytes =
      forecast.bytes + std::max(0.0, 1024.0 * static_cast<double>(usage.ru_maxrss) - forecast.bytes_at_start);

  for (const TurbineFiles& files : assembled.turbine_files) {
    for (const auto& [heading, lines] : {std::pair{"taken from", &files.taken}, {"left out of", &files.left_out}}) {
      if (!lines->empty())
        console.out << fmt::format("{}, {} its files:\n  {}\n", files.body, heading, fmt::join(*lines, "\n  "));
    }
  }
  console.out << fmt::format("{} is valid. Estimates:\n", source.file.string())
              << fmt::format("  steps   {:.0f} of {:.4g} s, up to t = {:.5g} s\n", forecast.steps, forecast.step,
                             simulation.end_time())
              << (forecast.wake.cells > 0 ? fmt::format("  cells   {:.0f}\n", forecast.wake.cells)
                                          : fmt::format("  size    {:.0f} elements\n", forecast.wake.elements))
              << fmt::format("  memory  {:.0f} MB{}\n", bytes / 1e6, console.ranks->several() ? " on each rank" : "")
              << fmt::format("  time    {} on {} thread{}\n", format_duration(forecast.core_seconds / threads), threads,
                             threads > 1 ? "s" : "");
  return exit_done;
}

}  // namespace wakeloom::commands
