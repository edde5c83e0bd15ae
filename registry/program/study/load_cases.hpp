#pragma once

#include "registry/program/curve/weibull.hpp"
#include "registry/program/study/study_file.hpp"
#include "registry/registry.hpp"

namespace wakeloom::studies {

// A design load case of IEC 61400-1.
struct LoadCase {
  // How the extremes of runs that differ only in their seed or azimuth give a characteristic load.
  enum class Statistic : std::uint8_t { worst, mean, mean_of_worse_half };

  const char* name;
  const char* description;
  Statistic statistic;
  double safety_factor;
};

// Runs that differ only in their seed or azimuth.
struct LoadGroup {
  const LoadCase* load_case = nullptr;
  std::string label;
  double wind = 0;                    // m/s
  double share = 0;                   // of the turbine's life; 0 unless it counts for fatigue
  std::vector<std::size_t> levels{};  // of the study's last factor
};

struct LoadSet {
  std::string body;
  std::string wind_class;
  curves::Weibull climate;
  double lifetime = 0;  // years
  double duration = 0;  // s, of a turbulent run after its start
  double cut_in = 0;    // m/s
  double cut_out = 0;
  std::optional<double> rated_wind{};
  std::vector<LoadGroup> groups{};
};

// Adds the runs of the study's `load_cases` to it, as a last factor. Throws InputError.
LoadSet expand_load_cases(const Registry& registry, const Config& keys, StudyFile& study);

}  // namespace wakeloom::studies
