#pragma once

#include "registry/program/study/plan.hpp"

namespace wakeloom::studies {

inline constexpr std::array load_files{"fatigue.csv", "extremes.csv", "simultaneous.csv"};

// The lifetime fatigue and the design extremes for each setting of the study's other factors. `runs` are its rows'. A
// setting with a run that did not complete lists that run, and has no loads.
Json gather_loads(const Plan& plan, const LoadSet& set, const Json& runs, const std::filesystem::path& folder);

// The texts of `load_files`.
std::array<std::string, 3> load_tables(const Json& loads);

// The main loads, for the console.
std::string describe_loads(const Json& loads);

}  // namespace wakeloom::studies
