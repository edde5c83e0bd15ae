#pragma once

#include <memory>
#include <span>
#include <vector>

#include "framework/fields/field.hpp"
#include "framework/interfaces/mapping.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// Carries values between one set of points and the mesh.
//
// Each group of points works on a private patch of nodes that stays in cache, and each tile then adds up the patches
// that touch it in a fixed order. So points may travel any distance without being sorted again, no two threads write
// one node, and the result does not depend on the number of threads.
//
// Points may lie beyond the boundaries. What they spread across a periodic or symmetric face is folded back, and what
// they spread across an antisymmetric one has left with the flow.
class Transfer {
 public:
  Transfer(const Weights& weights, double cell_size, const Boundaries& boundaries = {});
  Transfer(Transfer&&) noexcept;
  Transfer& operator=(Transfer&&) noexcept;
  ~Transfer();

  // Takes note of the points, which must stay as they are until the next call. Returns the nodes that they reach.
  // Throws Diverged if a position is not finite.
  Box locate(const Points& points);
  // The same, given each group's stencil_box.
  Box locate(const Points& points, const std::function<Box(std::size_t)>& box_of);

  // Each group's patch, and the images that it falls into. All the groups' images are numbered in a row.
  [[nodiscard]] std::span<const Box> boxes() const { return boxes_; }
  [[nodiscard]] std::span<const Image> images_of(std::size_t group) const {
    return std::span(images_).subspan(image_starts_[group], image_starts_[group + 1] - image_starts_[group]);
  }

  // Gives a density the tiles that a deposit needs, and lists the images that touch each.
  void lay_density(const Box& box, Field& density);
  [[nodiscard]] std::span<const std::size_t> patches_of(std::size_t tile) const { return patches_of_tile_[tile]; }

  // The nodes of all patches: far more than there are points if the groups have been torn apart.
  [[nodiscard]] Index patch_nodes() const;

  // Spreads strengths (m^3/s) into a density (1/s). What falls outside `box` is lost. Unlike a strength, a
  // velocity does not yet count the particle's share of a cell, and is multiplied by it.
  void deposit(const Components<const Real>& strengths, const Box& box, Field& density,
               Quantity quantity = Quantity::vorticity);

  // values = scale * field + shift, at each point.
  void interpolate(const Field& field, Quantity quantity, const Components<Real>& values, double scale = 1,
                   const Vec3& shift = {}) const;

  // Turns a density into strengths: its value at each point, times the point's volume.
  void interpolate_strengths(const Field& density, const Components<Real>& strengths) const;

  // Both at once, which is faster: a velocity plus `shift`, and the strengths of a rate, into the particles' rate
  // register.
  void interpolate_rates(const Field& velocity, const Vec3& shift, const Field& rate, Particles& particles) const;

 private:
  struct Scratch;

  // Into a patch for each of the group's images.
  void spread(std::size_t group, const Components<const Real>& strengths, Quantity quantity,
              std::span<Block> patches) const;
  void clear_odd_components(Field& density, std::size_t tile, Quantity quantity) const;
  void interpolate_group(std::size_t group, const Field& field, Quantity quantity, const Components<Real>& values,
                         double scale, const Vec3& shift) const;

  Weights weights_;
  double cell_size_;
  Boundaries boundaries_;
  bool interpolates_;  // so that points on nodes need no weights
  Points points_;
  std::vector<Box> boxes_;                 // of each group
  std::vector<Image> images_;              // the parts of those boxes, each of which gives a patch
  std::vector<std::size_t> image_starts_;  // of each group
  std::vector<Box> patch_boxes_;
  std::vector<Block> patches_;
  std::vector<std::vector<std::size_t>> patches_of_tile_;
  std::vector<std::size_t> added_;    // how many of those, in a deposit
  std::vector<std::size_t> touched_;  // the tiles of one batch
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom
