#pragma once

#include "registry/program/commands/commands.hpp"
#include "registry/program/report/result_files.hpp"

namespace wakeloom::commands {

// "45 s", "3 min 20 s" or "2 h 05 min".
std::string format_duration(double seconds);

// Tells the user how a run is going: a bar on a terminal, and a plain line for each twentieth of the run elsewhere.
class Progress {
 public:
  Progress(const Run& run, const Console& console) : run_(run), simulation_(run.simulation()), console_(console) {}

  // After each step.
  void update();

  // Removes the bar.
  void clear();

  void print_results(const std::filesystem::path& folder) const;

 private:
  void print_farm(const Json& summary) const;
  [[nodiscard]] std::string headline() const;
  [[nodiscard]] double seconds_left(double share);

  const Run& run_;
  const Simulation& simulation_;
  const Console& console_;
  Stopwatch watch_;
  std::deque<std::pair<double, double>> recent_;  // wall seconds and share done
  double drawn_at_ = -1;
  int lines_ = 0;
};

}  // namespace wakeloom::commands
