#include <fmt/format.h>

#include <ctime>

#include "framework/core/text.hpp"
#include "registry/run/case_source.hpp"
#include "registry/run/checkpoints.hpp"
#include "registry/run/output_folder.hpp"
#include "registry/run/threads.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace wakeloom {
namespace {

namespace fs = std::filesystem;

std::string wake_type_in(const Config& resolved) {
  const Config& slot = *find_child(resolved, "wake");
  const Config* type = find_child(slot, "type");
  return (type != nullptr ? *type : slot).data().text;
}

}  // namespace

class Run::State {
 public:
  State(const Registry& registry, const CaseSource& source, const RunOptions& options)
      : ranks_(options.ranks != nullptr ? *options.ranks : Ranks::alone()),
        threads_(threads_for(checked_threads(options.threads), ranks_)),
        // The program may change its working folder between steps.
        folder_(options.output.empty() ? fs::path() : fs::absolute(options.output)),
        restart_(options.restart.empty() ? std::nullopt : std::make_optional<Checkpoint>(options.restart)),
        assembled_(assemble_case(registry, source)),
        simulation_(*assembled_.simulation),
        recorder_(simulation_, {.in_memory = folder_.empty(), .cpu_seconds_before = cpu_seconds_before_}),
        checkpoints_(assembled_, recorder_, folder_.empty() ? folder_ : folder_ / "checkpoint.h5") {
#ifdef __GLIBC__
    malloc_trim(0);  // a turbine's YAML leaves tens of MB in scraps that the wake cannot use
#endif
    threads_.execute([&] { open(source, options); });
  }

  bool step() {
    if (status_ != Status::running) throw std::logic_error("this run has ended, and takes no more steps");
    guarded([&] {
      try {
        advance();
      } catch (const Diverged& error) {
        const auto kept = checkpoints_.time();
        simulation_.log().warn(
            "diverged",
            error.what() +
                (kept ? fmt::format(". checkpoint.h5 holds the last good state, at t = {:.5g} s", *kept) : ""));
        close(Status::diverged);
        throw;
      }
    });
    return status_ == Status::running;
  }

  void stop() {
    if (status_ != Status::running) return;
    if (!started_) step();  // the results start with the initial state
    if (status_ != Status::running) return;
    guarded([&] {
      checkpoints_.write();
      close(Status::interrupted);
    });
  }

  [[nodiscard]] Status status() const { return status_; }
  [[nodiscard]] Simulation& simulation() const { return simulation_; }
  [[nodiscard]] const Config& resolved() const { return assembled_.resolved; }
  [[nodiscard]] const Recorder& recorder() const { return recorder_; }
  [[nodiscard]] const Checkpoints& checkpoints() const { return checkpoints_; }
  [[nodiscard]] double wall_seconds() const { return wall_seconds_.value_or(watch_.seconds()); }

 private:
  Assembled assemble_case(const Registry& registry, const CaseSource& source) {
    Config config = read_case(source);
    if (restart_) {
      keep_reference_body(*restart_, config);
      keep_numerical_defaults(*restart_, config);
    }
    // The release of format 1 took any key, and its runs must go on.
    const IdleKeys idle_keys = restart_ && restart_->format() < 2 ? IdleKeys::left_out : IdleKeys::refused;
    Assembled assembled;
    threads_.execute([&] { assembled = assemble(with_own_modules(registry, source), config, ranks_, idle_keys); });
    return assembled;
  }

  // Touches the folder only once the case and any checkpoint are known to be good.
  void open(const CaseSource& source, const RunOptions& options) {
    fs::path restart;
    if (restart_) {
      checkpoints_.restore(*restart_);
      restart = fs::absolute(restart_->path());
    }
    ranks_.meet();
    if (ranks_.first() && !folder_.empty()) {
      lock_.emplace(options.output);
      claim_run_folder({options.output, source.file, restart, options.overwrite}, assembled_, recorder_);
    }
    recorder_.open(folder_, restart.parent_path());
    if (const auto& lost = recorder_.folder().lost(); !lost.empty()) {
      simulation_.log().warn(
          "restart",
          fmt::format("the rows before the restart at t = {:.5g} s are missing from {}: they were neither in "
                      "this folder nor beside the checkpoint",
                      simulation_.clock().time, fmt::join(lost, ", ")));
    }
  }

  // An exception leaves a step half taken, so the run cannot go on.
  void guarded(const std::function<void()>& work) {
    try {
      threads_.execute(work);
    } catch (...) {
      if (status_ == Status::running) status_ = Status::failed;
      throw;
    }
  }

  void advance() {
    // A restart's folder gets a checkpoint of its own at once.
    if (!std::exchange(started_, true) && restart_) checkpoints_.write_if_due();
    if (!simulation_.finished()) {
      simulation_.step();
      checkpoints_.write_if_due();
    }
    if (simulation_.finished()) return close(Status::completed);
    const double limit = simulation_.memory_limit();
    if (ranks_.reduce(resident_memory() / limit, std::ranges::max) <= 1) return;
    checkpoints_.write();
    const std::string message = fmt::format(
        "the run outgrew limits.memory of {:.3g} GB at t = {:.5g} s, and stopped; raise that and restart, "
        "or start again with larger cells or a shorter wake",
        limit / 1e9, simulation_.clock().time);
    simulation_.log().warn("limits.memory", message);
    close(Status::out_of_memory);
    throw InputError(message);
  }

  void close(Status status) {
    const char* word = status == Status::completed  ? "completed"
                       : status == Status::diverged ? "diverged"
                                                    : "interrupted";
    wall_seconds_ = watch_.seconds();
    recorder_.close({.status = word,
                     .wake_type = wake_type_in(assembled_.resolved),
                     .threads = threads_.count(),
                     .wall_seconds = wall_seconds(),
                     .methods = assembled_.methods,
                     .last_fields = status != Status::out_of_memory,
                     .turbine_files = assembled_.turbine_files,
                     .input_checksum = checksum_of_inputs(assembled_.values)});
    if (ranks_.first() && !folder_.empty()) FileList(folder_).store();
    status_ = status;
  }

  Stopwatch watch_;
  double cpu_seconds_before_ = static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
  Ranks& ranks_;
  RunThreads threads_;
  fs::path folder_;
  std::optional<Checkpoint> restart_;
  Assembled assembled_;
  Simulation& simulation_;
  std::optional<FolderLock> lock_;
  Recorder recorder_;
  Checkpoints checkpoints_;
  Status status_ = Status::running;
  bool started_ = false;
  std::optional<double> wall_seconds_;  // once it has ended
};

Run::Run(const CaseSource& source, const RunOptions& options) : Run(built_in_modules(), source, options) {}
Run::Run(const Registry& registry, const CaseSource& source, const RunOptions& options)
    : state_(std::make_unique<State>(registry, source, options)) {}
Run::Run(Run&&) noexcept = default;
Run& Run::operator=(Run&&) noexcept = default;
Run::~Run() = default;

bool Run::step() { return state_->step(); }
void Run::stop() { state_->stop(); }

Run::Status Run::run_to_end(const std::function<bool()>& go_on) {
  while (status() == Status::running) {
    step();
    const int stops = go_on && !go_on() ? 1 : 0;
    if (status() == Status::running && simulation().ranks().reduce(stops) > 0) stop();
  }
  return status();
}

Run::Status Run::status() const { return state_->status(); }
Simulation& Run::simulation() const { return state_->simulation(); }
std::optional<double> Run::checkpoint_time() const { return state_->checkpoints().time(); }
std::string Run::resolved_case() const { return to_yaml(state_->resolved()); }
double Run::wall_seconds() const { return state_->wall_seconds(); }

BodyResults Run::results(std::size_t body) const {
  if (body >= simulation().bodies().size()) throw std::out_of_range(fmt::format("the case has no body {}", body));
  if (simulation().clock().step == 0) throw std::logic_error("there are no results before the first step in time");
  Recorder::Results found = state_->recorder().results(body);
  return {found.start, std::move(found.figures), std::move(found.statistics)};
}

std::vector<std::string> Run::files() const { return state_->recorder().folder().text_files(); }

std::string Run::file(const std::string& name) const {
  const std::vector<std::string> names = files();
  if (std::ranges::find(names, name) == names.end())
    throw InputError(fmt::format("this run has no result \"{}\"; {}", name, suggestion(name, names)));
  return state_->recorder().folder().text(name);
}

}  // namespace wakeloom
