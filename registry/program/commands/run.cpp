#include <fmt/format.h>

#include <ostream>

#include <csignal>
#include <set>
#include <thread>
#include "framework/core/errors.hpp"
#include "registry/program/commands/output_folder.hpp"
#include "registry/program/commands/progress.hpp"
#include "registry/program/commands/stop_requests.hpp"
#include "registry/program/report/report.hpp"
#include "registry/run/checkpoints.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace wakeloom::commands {
namespace {

namespace fs = std::filesystem;

std::string type_of(const Config& slot) {
  const Config* type = find_child(slot, "type");
  return (type != nullptr ? *type : slot).data().text;
}

Assembled assemble_run(const Registry& registry, const RunOptions& options, const std::optional<Checkpoint>& restart,
                       Ranks& ranks) {
  Config config = read_config(options.file);
  options.amend(config);
  if (restart) keep_reference_body(*restart, config);
  // The release of format 1 took any key, and its runs must go on.
  return assemble(registry, config, ranks, restart && restart->format() < 2 ? IdleKeys::left_out : IdleKeys::refused);
}

class Run {
 public:
  Run(const Registry& registry, const RunOptions& options, const Console& console)
      : options_(options),
        console_(console),
        ranks_(*console.ranks),
        restart_(options.restart.empty() ? std::nullopt : std::make_optional<Checkpoint>(options.restart)),
        assembled_(assemble_run(registry, options, restart_, *console.ranks)),
        simulation_(*assembled_.simulation),
        folder_(options.output.empty() ? "results" / options.file.stem() : options.output),
        recorder_(simulation_),
        checkpoints_(assembled_, recorder_, folder_ / "checkpoint.h5"),
        report_{"completed", type_of(*find_child(assembled_.resolved, "wake")), threads_for(options, *console.ranks)} {
#ifdef __GLIBC__
    malloc_trim(0);  // a turbine's YAML leaves tens of MB in scraps that the wake cannot use
#endif
  }

  // Touches the folder only once the case and any checkpoint are known to be good.
  void open() {
    fs::path restart;
    if (restart_) {
      checkpoints_.restore(*restart_);
      restart = fs::absolute(restart_->path());
    }
    ranks_.meet();
    if (ranks_.first()) {
      lock_.emplace(folder_);
      claim_run_folder(folder_, options_, assembled_, recorder_, restart);
    }
    recorder_.open(folder_, restart.parent_path());
    if (const auto& lost = recorder_.folder().lost(); !lost.empty()) {
      simulation_.log().warn(
          "restart",
          fmt::format("the rows before the restart at t = {:.5g} s are missing from {}: they were neither in "
                      "this folder nor beside the checkpoint",
                      simulation_.clock().time, fmt::join(lost, ", ")));
    }
    print_new_warnings();
  }

  int go() {
    Progress progress(simulation_, recorder_, console_);
    const StopRequests stop;
    int status = exit_done;
    try {
      with_threads(report_.threads, [&] { status = advance(progress); });
    } catch (const Diverged& error) {
      const auto kept = checkpoints_.time();
      simulation_.log().warn(
          "diverged",
          error.what() +
              (kept ? fmt::format(". checkpoint.h5 holds the last good state, at t = {:.5g} s", *kept) : ""));
      report_.status = "diverged";
      status = exit_diverged;
    }
    progress.clear();
    report_.wall_seconds = watch_.seconds();
    report_.methods = assembled_.methods;
    report_.input_checksum = checksum_of_inputs(assembled_.values);
    report_.turbine_files = assembled_.turbine_files;
    recorder_.close(report_);
    if (ranks_.first()) FileList(folder_).store();
    if (simulation_.setup().output.report && ranks_.first()) write_run_report(folder_);

    print_new_warnings();
    if (status != exit_diverged) progress.print_results();
    const bool interrupted = report_.status == "interrupted";
    console_.out << fmt::format("\nThe run {}{} after {} steps, in {}. Results are in {}\n", interrupted ? "was " : "",
                                report_.status, simulation_.clock().step, format_duration(report_.wall_seconds),
                                folder_.string());
    if (interrupted && checkpoints_.time())
      console_.out << fmt::format("To go on, add --restart {}\n", (folder_ / "checkpoint.h5").string());
    return status;
  }

 private:
  int advance(Progress& progress) {
    const double limit = simulation_.memory_limit();
    // A restart's folder gets a checkpoint of its own at once.
    if (!options_.restart.empty()) checkpoints_.write_if_due();
    while (!simulation_.finished()) {
      simulation_.step();
      progress.update();
      checkpoints_.write_if_due();
      const bool full = ranks_.reduce(resident_memory() / limit, std::ranges::max) > 1;
      const int signal = ranks_.reduce(StopRequests::signal(), std::ranges::max);
      if (simulation_.finished() || (signal == 0 && !full)) continue;
      checkpoints_.write();
      report_.status = "interrupted";
      if (!full) return exit_signalled + signal;
      report_.last_fields = false;
      simulation_.log().warn(
          "limits.memory",
          fmt::format(
              "the run outgrew limits.memory of {:.3g} GB at t = {:.5g} s, and stopped; raise that and restart, "
              "or start again with larger cells or a shorter wake",
              limit / 1e9, simulation_.clock().time));
      return exit_bad_input;
    }
    return exit_done;
  }

  void print_new_warnings() {
    for (const std::string& warning : simulation_.log().warnings()) {
      if (printed_.insert(warning).second) console_.errors << "warning: " << warning << '\n';
    }
  }

  Stopwatch watch_;
  const RunOptions& options_;
  const Console& console_;
  Ranks& ranks_;
  std::optional<Checkpoint> restart_;
  Assembled assembled_;
  Simulation& simulation_;
  fs::path folder_;
  std::optional<FolderLock> lock_;
  Recorder recorder_;
  Checkpoints checkpoints_;
  RunReport report_;
  std::set<std::string> printed_;
};

}  // namespace

// A rank that is not bound to cores of its own sees all those of its machine.
int threads_for(const RunOptions& options, const Ranks& ranks) {
  if (options.threads > 0 || !ranks.several()) return options.threads > 0 ? options.threads : available_threads();
  return std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / ranks.on_this_machine(), 1,
                    available_threads());
}

int run(const Registry& registry, const RunOptions& options, const Console& console) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes is then an error like a full disk
  Run run(registry, options, console);
  run.open();
  return run.go();
}

}  // namespace wakeloom::commands
