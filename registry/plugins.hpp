#pragma once

#include "registry/config.hpp"
#include "registry/registry.hpp"

namespace wakeloom {

// Adds the modules of a shared library or a Python file, unless the registry has them from it already. The library
// stays loaded for as long as the program runs. These throw InputError.
void load_plugin(const std::filesystem::path& library, Registry& registry);

// The same for each of a case's `plugins`.
void load_plugins_of(const Config& config, Registry& registry);

}  // namespace wakeloom
