#pragma once

#include "framework/results/result_folder.hpp"
#include "registry/program/study/plan.hpp"

namespace wakeloom::studies {

// Runs a study's jobs, each as a process of its own, so that one's failure or memory does not touch the others.
// Ranks share them out, and must all see the folder.
class Launcher {
 public:
  // Makes and locks the folder, and gives each job a folder within: the one that has its case, if there is one. Throws
  // InputError.
  Launcher(Plan& plan, std::filesystem::path folder, int threads, const commands::Console& console);
  Launcher(const Launcher&) = delete;
  Launcher& operator=(const Launcher&) = delete;
  ~Launcher();

  // Returns the number of the signal that stopped it, or 0.
  int run(bool repeat_finished);

 private:
  struct Running {
    int process;
    std::size_t job;
    int threads;
  };

  void assign_folders();
  void keep_own_share();
  [[nodiscard]] bool finished(const Job& job) const;
  void forget_outcome(const Job& job) const;
  // Whether its folder has a checkpoint of the same inputs.
  [[nodiscard]] bool resumes(const Job& job) const;
  void claim_folder() const;
  void start_what_fits();
  void start(std::size_t job, int threads);
  void collect();

  Plan& plan_;
  std::filesystem::path folder_;
  int threads_;
  const commands::Console& console_;
  bool repeat_ = false;
  std::optional<FolderLock> lock_;
  std::vector<std::size_t> waiting_;  // the next one last
  std::vector<Running> running_;
};

// What a job's process wrote to its standard error.
inline std::filesystem::path log_of(const std::filesystem::path& folder, const Job& job) {
  return folder / "cases" / (job.folder + ".log");
}

}  // namespace wakeloom::studies
