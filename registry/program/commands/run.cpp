#include <fmt/format.h>

#include <csignal>
#include <ostream>
#include <set>

#include "registry/program/commands/progress.hpp"
#include "registry/program/commands/stop_requests.hpp"
#include "registry/program/report/report.hpp"
#include "registry/run/threads.hpp"

namespace wakeloom::commands {
namespace {

// Each warning once.
class WarningPrinter {
 public:
  explicit WarningPrinter(const Console& console) : console_(console) {}

  void print_new(const Log& log) {
    for (const std::string& warning : log.warnings()) {
      if (printed_.insert(warning).second) console_.errors << "warning: " << warning << '\n';
    }
  }

 private:
  const Console& console_;
  std::set<std::string> printed_;
};

// Returns the exit status.
int follow_to_end(Run& run, Progress& progress, Ranks& ranks) {
  try {
    const Run::Status status = run.run_to_end([&] {
      progress.update();
      return StopRequests::signal() == 0;
    });
    if (status == Run::Status::completed) return exit_done;
    return exit_signalled + ranks.reduce(StopRequests::signal(), std::ranges::max);
  } catch (const std::runtime_error&) {
    // The warnings tell of these two.
    if (run.status() == Run::Status::diverged) return exit_diverged;
    if (run.status() == Run::Status::out_of_memory) return exit_bad_input;
    throw;
  }
}

int run_and_tell(const Registry& registry, const CaseSource& source, const RunOptions& options,
                 const Console& console) {
  Run run(registry, source, options);
  Simulation& simulation = run.simulation();
  WarningPrinter warnings(console);
  warnings.print_new(simulation.log());
  Progress progress(run, console);
  const StopRequests stop;
  const int status = follow_to_end(run, progress, *console.ranks);
  progress.clear();
  if (simulation.setup().output.report && console.ranks->first()) write_run_report(options.output);

  warnings.print_new(simulation.log());
  const bool diverged = status == exit_diverged;
  if (!diverged && simulation.clock().step > 0) progress.print_results(options.output);
  const char* ending = status == exit_done ? "completed" : diverged ? "diverged" : "was interrupted";
  console.out << fmt::format("\nThe run {} after {} steps, in {}. Results are in {}\n", ending, simulation.clock().step,
                             format_duration(run.wall_seconds()), options.output.string());
  if (status != exit_done && !diverged && run.checkpoint_time())
    console.out << fmt::format("To go on, add --restart {}\n", (options.output / "checkpoint.h5").string());
  return status;
}

}  // namespace

int run(const Registry& registry, const CaseSource& source, const RunOptions& given, const Console& console) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes is then an error like a full disk
  RunOptions options = given;
  if (options.output.empty()) options.output = "results" / source.file.stem();
  options.ranks = console.ranks;
  options.threads = threads_for(options.threads, *console.ranks);
  int status = exit_done;
  // The limit holds for the whole process, and so also for the thread that writes the fields.
  with_threads(options.threads, [&] { status = run_and_tell(registry, source, options, console); });
  return status;
}

}  // namespace wakeloom::commands
