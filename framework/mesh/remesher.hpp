#pragma once

#include <memory>

#include "framework/mesh/field.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// Turns vorticity on the mesh into particles, a group for each tile.
class Remesher {
 public:
  Remesher(double cell_size, const Boundaries& boundaries);
  Remesher(const Remesher&) = delete;
  Remesher& operator=(const Remesher&) = delete;
  ~Remesher();

  // Puts a particle on each node within `limits` that holds vorticity. The six neighbours of such a node get one too,
  // without strength, so that vorticity has somewhere to diffuse to.
  void make_particles(const Field& vorticity, const Box& limits, Particles& particles);

 private:
  struct Scratch;

  void add_group(const Box& nodes, int axis, Real share);

  double cell_size_;
  Boundaries boundaries_;
  std::vector<Box> groups_;
  std::vector<Real> shares_;
  std::vector<std::size_t> counts_;
  std::vector<std::size_t> starts_;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom
