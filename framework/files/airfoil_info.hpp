#pragma once

#include "framework/blades/polar.hpp"
#include "framework/files/openfast_input.hpp"
#include "framework/files/polar_rows.hpp"

namespace wakeloom::aerodyn {

// The tables of an AeroDyn 15 airfoil file, with their constants for unsteady flow. Throws InputError.
std::vector<PolarTable> read_airfoil(const Input& file, const PolarRows::Columns& columns, bool first_table_only);

// Gives the constants that are missing, and that do not follow from the table, AirfoilInfo's default values.
void add_default_constants(UnsteadyConstants& constants);

}  // namespace wakeloom::aerodyn
