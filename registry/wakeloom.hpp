#pragma once

#include "framework/core/errors.hpp"
#include "framework/core/parallel.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// For programs that step a simulation themselves. Each setting is KEY=VALUE, as for --set. Throws InputError.
std::unique_ptr<Simulation> load_case(const std::filesystem::path& file, const std::vector<std::string>& settings = {});

}  // namespace wakeloom
