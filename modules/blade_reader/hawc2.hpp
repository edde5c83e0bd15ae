#pragma once

#include "framework/blades/turbine.hpp"
#include "modules/blade_reader/htc.hpp"

// The parts of a HAWC2 model beyond its blade's shape. These throw InputError.
namespace wakeloom::modules::blade_reader::htc {

// The rotor's place, speed and pitch, the tower's shadow and the air.
void read_turbine(const Command& model, Turbine& turbine);

// The masses and stiffnesses of the bodies from the ground to the first blade, whose shape `turbine` already has.
void read_mechanics(const Command& model, Turbine& turbine);

// The command `link` of a blade, counted from 1.
const Command& link_of(const Command& aero, int blade);

}  // namespace wakeloom::modules::blade_reader::htc
