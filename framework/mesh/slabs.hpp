#pragma once

#include "framework/core/ranks.hpp"
#include "framework/fields/field.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom {

// Which rank owns which tiles, and the exchanges between them.
//
// A *pencil* is all tiles of one x and z. Pencils are counted along z and then along x, and each rank owns a run of
// them: a slab across the wake, whose faces may have one step. A field has the same box on all ranks, and each stores
// only its own tiles. On one rank nothing is exchanged.
class Slabs {
 public:
  explicit Slabs(const Boundaries& boundaries = {}, Ranks& ranks = Ranks::alone());

  [[nodiscard]] Ranks& ranks() const { return *ranks_; }
  [[nodiscard]] const Boundaries& boundaries() const { return boundaries_; }

  // By a tile's indices.
  [[nodiscard]] int owner(const Node& tile) const;
  [[nodiscard]] bool owns(const Node& tile) const { return owner(tile) == ranks_->rank(); }

  // The nodes of each pencil within a box, in the order of their owners.
  static void list_pencils(const Box& box, std::vector<Box>& pencils);
  [[nodiscard]] int owner_of(const Box& pencil) const { return owner(tiles_over(pencil).low); }

  // Gives a field this box, and this rank's tiles among those that the parts touch.
  void lay(Field& field, const Box& box, std::span<const Box> parts) const;
  void lay(Field& field, const Box& box) const { lay(field, box, {&box, 1}); }

  // Moves the cuts so that the ranks have like shares of a box's cells and of the particles, of which each gives its
  // own. Fields that were laid before no longer fit.
  void balance(const Box& box, const Points& particles, double cell_size);

  // Adds the tiles that belong to other ranks to theirs, and drops them here.
  void collect(Field& field);

  // Makes these regions readable, with their images, as ghosts of the field. Earlier ghosts are dropped.
  void fetch(const Field& field, std::span<const Box> regions);
  // The same for so many layers around the nodes that another field uses.
  void fetch_around(const Field& field, const Field& around, int layers);

 private:
  using Cut = std::array<int, 2>;  // a pencil's x and z
  using Lists = std::vector<std::vector<Box>>;

  // Sends each rank the field's values in its list of boxes, each of which lies in one tile.
  void send(const Field& field, const Lists& out, const Lists& in, Ghosts& received);

  Boundaries boundaries_;
  Ranks* ranks_;
  std::vector<Cut> cuts_;  // the first pencil of each rank but the first
  Ghosts outgoing_;
  Ghosts incoming_;
};

}  // namespace wakeloom
