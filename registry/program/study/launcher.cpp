#include "registry/program/study/launcher.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <ostream>
#include <thread>

#include <fstream>
#include "framework/results/output_file.hpp"
#include "registry/program/commands/progress.hpp"
#include "registry/program/commands/stop_requests.hpp"
#include "registry/program/study/load_tables.hpp"
#include "registry/program/study/outcome.hpp"
#include "registry/run/checkpoints.hpp"
#include "registry/run/output_folder.hpp"

namespace wakeloom::studies {

namespace fs = std::filesystem;

Launcher::Launcher(Plan& plan, fs::path folder, int threads, const commands::Console& console)
    : plan_(plan), folder_(std::move(folder)), threads_(threads), console_(console) {
  if (files_of_run(folder_).owns("history.csv"))
    throw InputError(fmt::format("{} holds the results of a run; choose another --output", folder_.string()));
  if (FileList(folder_).owns("curve.csv"))
    throw InputError(fmt::format("{} holds a power curve; choose another --output", folder_.string()));
  if (console.ranks->first()) lock_.emplace(folder_);
  console.ranks->meet();
  assign_folders();
  if (console.ranks->first()) claim_folder();
  console.ranks->meet();
}

void Launcher::claim_folder() const {
  std::vector<std::string> names{"study.json", "study.csv", "report.html"};
  if (gives_performance_table(plan_)) names.emplace_back(performance_file);
  if (plan_.load_set) names.insert(names.end(), load_files.begin(), load_files.end());
  for (const Job& job : plan_.jobs)
    names.insert(names.end(), {"cases/" + job.folder + ".yaml", "cases/" + job.folder + ".log"});
  const FileList files = files_of_study(folder_);
  const std::vector inputs(plan_.inputs.begin(), plan_.inputs.end());
  refuse_to_replace_inputs(folder_, names, inputs);
  for (const char* name : {performance_file, load_files[0], load_files[1], load_files[2]}) {
    if (files.owns(name)) refuse_to_replace_inputs(folder_, {name}, inputs);
  }
  files.require_free(names);
  files.store();
  fs::create_directories(folder_ / "cases");
}

Launcher::~Launcher() {
  for (const Running& running : running_) {
    kill(running.process, SIGTERM);
    waitpid(running.process, nullptr, 0);
  }
}

// The results of cases that the study no longer has are left alone.
void Launcher::assign_folders() {
  std::map<std::string, std::string> known;
  for (const auto& entry : fs::directory_iterator(folder_)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with("run_")) known.emplace(text_of(entry.path() / "case.yaml"), name);
  }
  int number = 0;
  for (Job& job : plan_.jobs) {
    if (const auto found = known.find(job.resolved); found != known.end()) job.folder = found->second;
    for (bool taken = job.folder.empty(); taken; taken = fs::exists(folder_ / job.folder))
      job.folder = fmt::format("run_{:03}", ++number);
  }
}

// A run that is compared for its cost has to have had the same cores as the others.
bool Launcher::finished(const Job& job) const {
  const Json summary = Json::parse(text_of(folder_ / job.folder / "summary.json"), nullptr, false);
  return summary.is_object() && summary.value("status", "interrupted") != "interrupted" &&
         summary.value("input_checksum", "") == job.input_checksum() &&
         (!job.has_report || fs::exists(folder_ / job.folder / "report.html")) &&
         (!plan_.file.comparison || summary.value("threads", 0) == threads_);
}

// A run that fails, or that an interrupted study never starts, must not show an earlier outcome. One that ended with
// other threads than a comparison now has is timed again from its start.
void Launcher::forget_outcome(const Job& job) const {
  const FileList files = files_of_run(folder_ / job.folder);
  const std::string text = text_of(files.folder() / "summary.json");
  const Json summary = Json::parse(text, nullptr, false);
  const bool cut_short = (text.empty() || text.starts_with('{')) && !summary.is_object();  // by a power cut
  const bool other_threads = summary.is_object() && plan_.file.comparison && summary.value("threads", 0) != threads_;
  if (files.owns("summary.json") || (files.lists("summary.json") && cut_short))
    fs::remove(files.folder() / "summary.json");
  if ((repeat_ || other_threads) && files.owns("checkpoint.h5")) fs::remove(files.folder() / "checkpoint.h5");
}

bool Launcher::resumes(const Job& job) const {
  if (repeat_) return false;
  try {
    const std::string stored = checksum_of_inputs(values_in(Checkpoint(folder_ / job.folder / "checkpoint.h5")));
    return stored == job.input_checksum();
  } catch (const InputError&) {
    return false;  // there is none, or it is damaged
  }
}

int Launcher::run(bool repeat_finished) {
  repeat_ = repeat_finished;
  for (std::size_t job = 0; job < plan_.jobs.size(); ++job) {
    if (repeat_finished || !finished(plan_.jobs[job])) waiting_.push_back(job);
  }
  const std::vector inputs(plan_.inputs.begin(), plan_.inputs.end());
  for (const std::size_t job : waiting_) {
    const fs::path folder = folder_ / plan_.jobs[job].folder;
    refuse_to_replace_inputs(folder, files_of_run(folder).owned(), inputs);
  }
  // The longest first, so that no core waits long at the end.
  std::ranges::sort(waiting_, {},
                    [&](std::size_t job) { return std::pair{plan_.jobs[job].core_seconds, plan_.jobs.size() - job}; });
  console_.out << fmt::format("{} runs, of which {} have finished before.\n", plan_.jobs.size(),
                              plan_.jobs.size() - waiting_.size())
               << std::flush;
  const commands::StopRequests stop;
  console_.ranks->meet();  // all have looked at the folder before any writes to it
  keep_own_share();
  for (const std::size_t job : waiting_) forget_outcome(plan_.jobs[job]);
  while (!(waiting_.empty() && running_.empty()) && commands::StopRequests::signal() == 0) {
    start_what_fits();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    collect();
  }
  for (const Running& running : running_) kill(running.process, SIGTERM);
  for (const Running& running : std::exchange(running_, {})) waitpid(running.process, nullptr, 0);
  return console_.ranks->reduce(commands::StopRequests::signal(), std::ranges::max);
}

// The longest first, each to the rank with the least work so far.
void Launcher::keep_own_share() {
  const Ranks& ranks = *console_.ranks;
  if (!ranks.several()) return;
  std::vector<double> work(ranks.count());
  const std::vector<std::size_t> all = std::exchange(waiting_, {});
  for (std::size_t index = all.size(); index-- > 0;) {
    const auto least = std::ranges::min_element(work);
    *least += plan_.jobs[all[index]].core_seconds + 1e-3;
    if (least - work.begin() == ranks.rank()) waiting_.insert(waiting_.begin(), all[index]);
  }
  console_.out << fmt::format("They are shared among {} ranks; this one takes {}.\n", ranks.count(), waiting_.size())
               << std::flush;
}

// A job gets its share of the work that is left as its share of the cores, and at least one.
void Launcher::start_what_fits() {
  while (!waiting_.empty()) {
    const Job& next = plan_.jobs[waiting_.back()];
    // The runs share what the case allows or, by default, half of the machine.
    const double memory =
        next.memory_limit > 0 ? next.memory_limit : installed_memory() / console_.ranks->on_this_machine() / 2;
    int free = threads_;
    double bytes = next.bytes;
    double work = 1e-9;
    for (const Running& running : running_) {
      free -= running.threads;
      bytes += plan_.jobs[running.job].bytes;
    }
    if (free == 0 || (!running_.empty() && bytes > memory)) return;
    for (const std::size_t job : waiting_) work += plan_.jobs[job].core_seconds;
    const bool alone = plan_.file.comparison || bytes > memory / 2;
    start(waiting_.back(), alone ? free : std::max(1, static_cast<int>(std::lround(free * next.core_seconds / work))));
    waiting_.pop_back();
  }
}

void Launcher::start(std::size_t job, int threads) {
  const Job& next = plan_.jobs[job];
  const fs::path file = folder_ / "cases" / (next.folder + ".yaml");
  write_text(file, next.resolved);
  std::vector<std::string> words{
      "wakeloom",    "run",       fs::absolute(file),     "--output", fs::absolute(folder_ / next.folder),
      "--overwrite", "--threads", std::to_string(threads)};
  if (resumes(next)) words.insert(words.end(), {"--restart", fs::absolute(folder_ / next.folder / "checkpoint.h5")});
  std::vector<char*> arguments(words.size() + 1);
  std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
  const fs::path log = log_of(folder_, next);
  FileList::note_growing(log, "");
  const pid_t parent = getpid();
  const pid_t process = fork();
  if (process < 0) throw std::system_error(errno, std::generic_category(), "cannot start a run");
  if (process == 0) {
    // A study that is killed takes its runs with it, or they would write beside those of the next.
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(::open("/dev/null", O_WRONLY), STDOUT_FILENO);
    dup2(::open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666), STDERR_FILENO);
    if (getppid() == parent) execv(console_.program.c_str(), arguments.data());
    _exit(commands::exit_failed);
  }
  running_.push_back({process, job, threads});
}

void Launcher::collect() {
  for (std::size_t index = running_.size(); index-- > 0;) {
    int status = 0;
    if (waitpid(running_[index].process, &status, WNOHANG) == 0) continue;
    const std::size_t job = running_[index].job;
    running_.erase(running_.begin() + static_cast<Index>(index));
    if (WIFSIGNALED(status)) {
      std::ofstream(log_of(folder_, plan_.jobs[job]), std::ios::app)
          << fmt::format("the run was ended by signal {}, perhaps for want of memory\n", WTERMSIG(status));
    }
    const Json summary = Json::parse(text_of(folder_ / plan_.jobs[job].folder / "summary.json"), nullptr, false);
    const std::string outcome = summary.is_object()
                                    ? fmt::format("{} in {}", summary.value("status", ""),
                                                  commands::format_duration(summary.value("wall_seconds", 0.0)))
                                    : "failed";
    console_.out << fmt::format("[{}/{}] {} {}: {}\n", plan_.jobs.size() - waiting_.size() - running_.size(),
                                plan_.jobs.size(), plan_.jobs[job].folder, outcome,
                                fmt::join(std::ranges::find(plan_.rows, job, &Row::job)->labels, ", "))
                 << std::flush;
  }
}

}  // namespace wakeloom::studies
