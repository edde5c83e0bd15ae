#pragma once

#include <deque>

#include "framework/fields/field.hpp"
#include "framework/fields/outflow_zone.hpp"

namespace wakeloom {

// A copy of the fields of nested patches, which reads as one field on the finest grid.
class NestedFields {
 public:
  struct Part {
    OutflowZone zone;
    Field vorticity{};
    Field velocity{};  // without gaps
  };

  // Level by level, starting with the one patch that holds the whole flow. The caller fills the fields.
  Part& add(const Grid& grid, const Boundaries& boundaries, const OutflowZone& zone);

  // The nodes of the finest grid within the coarsest patch.
  [[nodiscard]] Box box() const;
  void read(const Box& region, Quantity quantity, Block& block) const {
    read(levels_.size() - 1, region, quantity, block);
  }

 private:
  struct Level {
    Grid grid;
    Boundaries boundaries;
    std::deque<Part> parts{};
  };

  void read(std::size_t level, const Box& region, Quantity quantity, Block& block) const;

  std::deque<Level> levels_;
};

}  // namespace wakeloom
