#pragma once

#include "registry/program/report/result_files.hpp"
#include "registry/program/study/plan.hpp"

namespace wakeloom::studies {

// For a study that varies a farm's wind direction, or has a wind climate: for each setting of its other keys, the
// efficiency by direction and speed, and any annual energy.
Json gather_roses(const Plan& plan, const std::filesystem::path& folder);

// A line of text for each that has an energy.
std::string describe_energy(const Json& roses);

}  // namespace wakeloom::studies
