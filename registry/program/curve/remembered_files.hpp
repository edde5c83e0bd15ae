#pragma once

#include "registry/registry.hpp"

namespace wakeloom::curves {

// The same modules, but each turbine's file is parsed only once. The cases that it assembles may be built in several
// threads, and have no checksums of those files.
Registry remembering_turbines(const Registry& registry);

}  // namespace wakeloom::curves
