#pragma once

#include <set>

#include "registry/program/commands/commands.hpp"
#include "registry/program/study/load_cases.hpp"

namespace wakeloom::studies {

// A case that has to be run. Rows of the study that come to the same case share one.
struct Job {
  std::string resolved;  // the whole case, as YAML
  double bytes = 0;
  double core_seconds = 0;
  bool has_report = false;
  std::function<std::string()> input_checksum{};  // may take as long as checking the case
  double memory_limit = 0;                        // bytes; what its case allows, if it says so
  std::string folder{};                           // within the study's
};

struct Row {
  std::vector<std::string> labels;  // of each factor
  std::size_t job = 0;
  double wind = 0;  // m/s, at the first body
  bool is_reference = false;
  std::optional<std::size_t> reference_job{};
  std::map<double, double> expected{};  // from the comparison's value or table; see Measure::read
};

struct Plan {
  StudyFile file;
  std::vector<Job> jobs;
  std::vector<Row> rows;                       // the last factor changes fastest, and reference runs come last
  std::map<std::string, std::string> units{};  // of the case's keys, in SI
  std::set<std::filesystem::path> inputs{};
  std::set<std::string> warnings{};  // that no run will repeat
  std::optional<LoadSet> load_set{};
};

// A study may vary this key of a rotor, which sets its speed from the wind.
inline constexpr std::string_view ratio_ending = ".tip_speed_ratio";

// Checks every run. Throws one InputError with all the mistakes. The registry outlives the plan.
Plan make_plan(const Registry& registry, const CaseSource& source);

}  // namespace wakeloom::studies
