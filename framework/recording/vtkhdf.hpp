#pragma once

#include <filesystem>

#include "framework/interfaces/wake.hpp"

// Files in version 1.0 of VTKHDF, which every ParaView since 5.10 reads. These throw std::runtime_error.
namespace wakeloom {

[[nodiscard]] bool has_mesh(const Snapshot& snapshot);

// ImageData with the point arrays `velocity`, which includes the inflow, `vorticity`, and if wanted `q_criterion`.
void write_mesh(const std::filesystem::path& path, const Snapshot& snapshot, const Inflow& inflow, double time,
                bool q_criterion);

// The values at each node of an image, with x fastest, and the components of a node together.
struct ImageArray {
  std::string name;
  std::size_t components;
  std::vector<float> values;
};

// ImageData of at least two nodes along each axis. The first node is at the grid's origin.
void write_image(const std::filesystem::path& path, const Grid& grid, const Node& shape,
                 std::span<const ImageArray> arrays);

// An UnstructuredGrid of lines with the cell arrays `circulation`, `core_radius`, `age` and `blade` (from 1).
void write_filaments(const std::filesystem::path& path, const Snapshot& snapshot);

// An UnstructuredGrid of vertices with the point array `strength` (m^3/s).
void write_particles(const std::filesystem::path& path, const Snapshot& snapshot);

// An UnstructuredGrid of quadrilaterals with the cell arrays `pressure`, `cp`, `cf` and `regime`.
void write_skins(const std::filesystem::path& path, std::span<const Skin> skins);

// What the other ranks do while the first is in write_mesh: they send it the fields, a few layers at a time.
void serve_mesh(const Snapshot& snapshot);

}  // namespace wakeloom
