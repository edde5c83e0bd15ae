#pragma once

#include "framework/blades/turbine.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom::modules::blade_reader {

// These throw InputError.

// Adds the rotor's geometry to a turbine that has its blade and, if wanted, the masses and stiffnesses.
void read_elastodyn(const TextFile& file, bool mechanics, Turbine& turbine);
// The ElastoDyn file in the same folder, if there is one.
std::optional<TextFile> elastodyn_beside(const TextFile& primary);

}  // namespace wakeloom::modules::blade_reader
