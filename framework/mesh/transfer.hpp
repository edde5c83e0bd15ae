#pragma once

#include <memory>
#include <span>
#include <vector>

#include "framework/interfaces/mapping.hpp"
#include "framework/mesh/field.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// Carries values between one set of points and the mesh.
//
// Each group of points works on a private patch of nodes that stays in cache, and each tile then adds up the patches
// that touch it in a fixed order. So points may travel any distance without being sorted again, no two threads write
// one node, and the result does not depend on the number of threads.
class Transfer {
 public:
  Transfer(const Weights& weights, double cell_size);
  Transfer(Transfer&&) noexcept;
  Transfer& operator=(Transfer&&) noexcept;
  ~Transfer();

  // Takes note of the points, which must stay as they are until the next call. Returns the nodes that they reach.
  // Throws Diverged if a position is not finite.
  Box locate(const Points& points);

  // The nodes of all patches: far more than there are points if the groups have been torn apart.
  [[nodiscard]] Index patch_nodes() const;

  // Spreads strengths (m^3/s) into a density (1/s). What falls outside `box` is lost.
  void deposit(const Components<const Real>& strengths, const Box& box, Field& density);

  // values = scale * field + shift, at each point.
  void interpolate(const Field& field, Outside outside, const Components<Real>& values, double scale = 1,
                   const Vec3& shift = {}) const;

 private:
  struct Scratch;

  void list_patches_by_tile(const Field& density);

  Weights weights_;
  double cell_size_;
  Points points_;
  std::vector<Box> boxes_;  // of each group
  std::vector<Block> patches_;
  std::vector<std::vector<std::size_t>> patches_of_tile_;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom
