#pragma once

#include "framework/core/errors.hpp"
#include "framework/core/parallel.hpp"
#include "framework/parameters/module.hpp"
#include "framework/simulation/load_averages.hpp"
#include "framework/simulation/simulation.hpp"

// The library's interface for programs. Nothing here prints, or installs a signal handler. A process may hold any
// number of runs and simulations, and each may be used by one thread at a time.
namespace wakeloom {

// A case, in a file or in memory.
struct CaseSource {
  std::filesystem::path file{};
  std::string text{};                   // YAML or JSON, in place of a file
  std::filesystem::path folder{};       // where the paths in `text` start; by default, the working folder
  std::vector<std::string> settings{};  // each KEY=VALUE, as for --set
  std::vector<std::string> plugins{};   // beside the case's own
  std::vector<Module> modules{};        // of the program itself, which the case may name like any other
};

// A simulation that records nothing, for a program that also takes steps back. These throw InputError.
std::unique_ptr<Simulation> load_case(const CaseSource& source);
std::unique_ptr<Simulation> load_case(const std::filesystem::path& file, const std::vector<std::string>& settings = {});

struct RunOptions {
  // The results' folder. Without one, the tables and the summary stay in memory, and there are no fields or
  // checkpoints.
  std::filesystem::path output{};
  bool overwrite = false;           // replace the results of an earlier run
  std::filesystem::path restart{};  // a checkpoint to go on from
  int threads = 0;                  // by default, this process's share of the cores
  Ranks* ranks = nullptr;           // the processes that share the run, which all make the same calls
};

// Of one body, averaged up to the last step.
struct BodyResults {
  double start = 0;  // s, of the window
  std::vector<Metric> figures;
  std::vector<LoadStatistics> statistics;
};

class Registry;

// A simulation with its results and checkpoints, as `wakeloom run` makes it.
class Run {
 public:
  enum class Status : std::uint8_t {
    running,
    completed,
    interrupted,    // by `stop`
    out_of_memory,  // the process outgrew limits.memory
    diverged,
    failed  // by any other exception; there is no summary, and the last checkpoint is whole
  };

  // Throws InputError, and has then changed no file. The output folder stays locked while the run exists.
  explicit Run(const CaseSource& source, const RunOptions& options = {});
  // With these modules in place of the built-in ones.
  Run(const Registry& registry, const CaseSource& source, const RunOptions& options);
  Run(Run&&) noexcept;
  Run& operator=(Run&&) noexcept;
  // Writes nothing, so call `stop` to keep an unfinished run's last step.
  ~Run();

  // The first call evaluates the initial state, and the last one completes the results. Returns whether there are more
  // steps. Any exception ends the run. After Diverged, and the InputError for limits.memory, the results are complete.
  bool step();

  // Steps until the end. `go_on` is called after each step, and stops the run by returning false. If it throws, the run
  // stays as it is, and can go on.
  Status run_to_end(const std::function<bool()>& go_on = {});

  // Ends a run early, with a checkpoint and the results so far. Does nothing if it has ended.
  void stop();

  [[nodiscard]] Status status() const;

  // Between steps: the clock, the loads, the flow, the warnings and `set_motion`. Do not step or restore it.
  [[nodiscard]] Simulation& simulation() const;

  // Throws std::logic_error before the first step in time.
  [[nodiscard]] BodyResults results(std::size_t body) const;

  // The names of the tables and other text files so far, such as "loads_turbine.csv" and, at the end, "summary.json".
  // They are the same with a folder and without. Only the first rank has them.
  [[nodiscard]] std::vector<std::string> files() const;
  // Throws InputError if there is no such file.
  [[nodiscard]] std::string file(const std::string& name) const;

  // The case with all defaults filled in, as a folder's case.yaml has it.
  [[nodiscard]] std::string resolved_case() const;

  // The simulated time (s) that the folder's checkpoint holds, if this run has written one.
  [[nodiscard]] std::optional<double> checkpoint_time() const;
  [[nodiscard]] double wall_seconds() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace wakeloom
