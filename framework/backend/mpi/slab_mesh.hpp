#pragma once

#include "framework/backend/mesh_backend.hpp"

namespace wakeloom {

// The operations on fields that are split into slabs among several ranks.
std::unique_ptr<MeshBackend> slab_mesh(const MeshGeometry& geometry, Ranks& ranks);

}  // namespace wakeloom
