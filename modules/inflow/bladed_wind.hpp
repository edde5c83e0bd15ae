#pragma once

#include "modules/inflow/wind_box.hpp"

namespace wakeloom::modules::inflow {

// Fills a box, mean included, from a Bladed-style .wnd file with TurbSim's .sum file beside it, or from the scaling
// file that InflowWind takes for a native one. Returns the angle (rad, about +z) by which the file turns the wind.
// Throws InputError.
double read_bladed_wind(const std::filesystem::path& path, WindBox& box);

}  // namespace wakeloom::modules::inflow
