#pragma once

#include <filesystem>
#include "framework/blades/mechanics.hpp"

namespace wakeloom::modules::structure {

// A table of a beam's stations, whose spans may start anywhere. Throws InputError.
Beam read_beam(const std::filesystem::path& path);

}  // namespace wakeloom::modules::structure
