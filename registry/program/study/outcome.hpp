#pragma once

#include "registry/program/curve/rotor_table.hpp"
#include "registry/program/study/plan.hpp"

namespace wakeloom::studies {

// All that the study found, from its runs' files: the content of study.json.
Json gather_outcome(const Plan& plan, const std::filesystem::path& folder);

// The text of study.csv.
std::string to_csv(const Json& outcome);

// The text of a rotor performance table in ROSCO's layout, if the study is one rotor's tip-speed ratio against its
// pitch and every run completed.
std::optional<std::string> performance_table(const Plan& plan, const Json& outcome);

// Whether the plan varies what that table needs.
bool gives_performance_table(const Plan& plan);
using curves::performance_file;

}  // namespace wakeloom::studies
