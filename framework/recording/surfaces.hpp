#pragma once

#include "framework/results/result_folder.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// For a body of panels: surface_NAME.csv and boundary_layer_NAME.csv, and a warning if strips have used their polars.
void write_surface_tables(ResultFolder& folder, const BodyState& state, Log& log);

}  // namespace wakeloom
