#pragma once

#include "framework/farm/farm_layout.hpp"
#include "framework/farm/turbine_curve.hpp"
#include "framework/files/text_file.hpp"

// windIO's plant files: a wind energy system, its wind farm, or one of its turbines. The readers throw InputError.
namespace wakeloom {

bool is_plant_file(const TextFile& file);
FarmLayout read_plant_layout(const TextFile& file);
TurbineCurve read_plant_curve(const TextFile& file, const std::string& entry);

}  // namespace wakeloom
