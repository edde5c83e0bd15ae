#include <fmt/format.h>

#include <ostream>

#include "framework/core/errors.hpp"
#include "registry/commands/progress.hpp"
#include "registry/commands/stop_requests.hpp"
#include "registry/report/report.hpp"

namespace wakeloom::commands {
namespace {

namespace fs = std::filesystem;

// Removes only what a run wrote, and only once the case is known to be valid.
void prepare_folder(const fs::path& folder, const RunOptions& options) {
  const std::vector<fs::path> earlier = Recorder::results_in(folder);
  if (!earlier.empty() && !options.overwrite) {
    throw InputError(fmt::format("{} already holds results ({}); choose another --output, or add --overwrite",
                                 folder.string(), earlier.front().filename().string()));
  }
  std::error_code error;
  if (fs::equivalent(options.file, folder / "case.yaml", error)) {
    throw InputError(
        fmt::format("the results would replace the case {}; choose another --output", options.file.string()));
  }
  fs::create_directories(folder, error);
  if (error) throw InputError(fmt::format("--output: cannot make the folder {}: {}", folder.string(), error.message()));
  for (const fs::path& file : earlier) fs::remove(file);
}

std::string type_of(const Config& slot) {
  const Config* type = find_child(slot, "type");
  return (type != nullptr ? *type : slot).data().text;
}

}  // namespace

int run(const Registry& registry, const RunOptions& options, const Console& console) {
  const Stopwatch watch;
  const Assembled assembled = options.assemble(registry);
  Simulation& simulation = *assembled.simulation;
  const fs::path folder = options.output.empty() ? "results" / options.file.stem() : options.output;
  prepare_folder(folder, options);
  write_text(folder / "case.yaml", to_yaml(assembled.resolved));
  Recorder recorder(simulation);
  recorder.open(folder);
  const std::vector<std::string> early_warnings = simulation.log().warnings();
  for (const std::string& warning : early_warnings) console.errors << "warning: " << warning << '\n';

  RunReport report{"completed", type_of(*find_child(assembled.resolved, "wake")),
                   options.threads > 0 ? options.threads : available_threads()};
  int status = exit_done;
  Progress progress(simulation, recorder, console);
  const StopRequests stop;
  try {
    with_threads(report.threads, [&] {
      do {
        simulation.step();
        progress.update();
      } while (!simulation.finished() && StopRequests::signal() == 0);
    });
    if (!simulation.finished()) {
      report.status = "interrupted";
      status = exit_signalled + StopRequests::signal();
    }
  } catch (const Diverged& error) {
    simulation.log().warn("diverged", fmt::format("the run diverged in step {} (t = {:.5g} s), {}. Try a shorter or "
                                                  "automatic time.step, or the default wake.sgs and wake.filters",
                                                  simulation.clock().step, simulation.clock().time, error.what()));
    report.status = "diverged";
    status = exit_diverged;
  }
  progress.clear();
  report.wall_seconds = watch.seconds();
  report.methods = assembled.methods;
  recorder.close(report);
  if (simulation.setup().output.report) write_run_report(folder);

  for (const std::string& warning : simulation.log().warnings()) {
    if (std::ranges::find(early_warnings, warning) == early_warnings.end())
      console.errors << "warning: " << warning << '\n';
  }
  if (status != exit_diverged) progress.print_results();
  console.out << fmt::format("\nThe run {}{} after {} steps, in {}. Results are in {}\n",
                             report.status == "interrupted" ? "was " : "", report.status, simulation.clock().step,
                             format_duration(report.wall_seconds), folder.string());
  return status;
}

}  // namespace wakeloom::commands
