#pragma once

#include "registry/program/report/result_files.hpp"

namespace wakeloom {

// What a report draws of a snapshot. These throw std::runtime_error.

// The vorticity's magnitude: on the level of a rotor's hub with profiles of the velocity behind it or, if `rotor` is
// null, its largest value along z. `rotor` is a body's entry under "geometry" in the summary.
Json picture_of_mesh(const std::filesystem::path& file, const Json* rotor);

// The strongest filaments, seen along z.
Json picture_of_filaments(const std::filesystem::path& file);

// The mean speed on the turned rectangle of farm_flow.csv, in 256 levels. Throws InputError.
Json picture_of_farm(const std::filesystem::path& file);

}  // namespace wakeloom
