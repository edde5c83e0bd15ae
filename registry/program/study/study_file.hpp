#pragma once

#include "registry/config.hpp"
#include "registry/program/study/measure.hpp"
#include "registry/program/study/wind_climate.hpp"

namespace wakeloom::studies {

inline constexpr double most_runs = 10'000;

using Settings = std::vector<std::pair<std::string, Config>>;  // dotted keys and their values

// One column of the study: a varied key, or the variants.
struct Factor {
  std::string key;
  std::vector<std::pair<std::string, Settings>> levels;  // each with its label
};

struct Comparison {
  Measure measure;
  Origin origin;
  // One of these three.
  std::optional<double> value{};
  std::filesystem::path table{};
  std::optional<Settings> run{};
};

struct Convergence {
  Measure measure;
  Origin origin;
  std::size_t factor;
  std::vector<double> spacings;  // of its levels, over the finest
};

struct StudyFile {
  Config base;                  // the case, with `set` applied
  std::vector<Factor> factors;  // the variants come first, if there are any
  bool has_variants = false;
  std::optional<Comparison> comparison;
  std::optional<Convergence> convergence;
  std::optional<WindClimate> climate;
  std::optional<Config> load_cases;
  std::vector<std::string> keys;  // of the case, that the study sets in any run
};

// Throws InputError.
StudyFile read_study(const std::filesystem::path& file);

// A label's value in SI units, with D and rev as 1.
std::optional<double> number_in(const std::string& label);

}  // namespace wakeloom::studies
