#pragma once

#include "registry/assembly.hpp"
#include "registry/wakeloom.hpp"

// These throw InputError.
namespace wakeloom {

// Applies the source's settings, and adds its plugins to the case's own.
void amend(Config& config, const CaseSource& source);

// Amended likewise.
Config read_case(const CaseSource& source);

Registry with_own_modules(Registry registry, const CaseSource& source);

Assembled assemble(const Registry& registry, const CaseSource& source, Ranks& ranks = Ranks::alone());

}  // namespace wakeloom
