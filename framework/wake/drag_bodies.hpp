#pragma once

#include "framework/wake/coupling_site.hpp"
#include "framework/wake/mesh_level.hpp"

namespace wakeloom {

// Puts the drag of a body's DragStrips into the flow, as a smeared force. It samples the level's velocity itself, when
// it is told to shed, and adds nothing to the body's induction. `level` must outlive it.
std::unique_ptr<Coupling> couple_drag_strips(const CouplingSite& site, MeshLevel& level);

}  // namespace wakeloom
