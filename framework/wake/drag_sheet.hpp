#pragma once

#include <deque>

#include "framework/filaments/segments.hpp"
#include "framework/filaments/sheet.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

// The impulse that the profile drag of blades leaves in the fluid, after the lifting and dragging line of Caprace et
// al. (2020). Each step's impulse travels with the ring of the near wake that the section shed in that step. When that
// ring becomes particles, the impulse becomes small vortex loops across the sheet: two layers of opposite vorticity,
// with the deficit between them.
class DragSheet {
 public:
  // In kg/m^3 and m.
  DragSheet(const Pose& pose, double density, double cell_size);

  // For the sheet's newest rings.
  void shed(const Sheet& sheet, const Pose& pose, const Loading& loading);

  // Appends the loops of the rings ahead of the sheet's oldest rows, and forgets them.
  void hand_over(const Sheet& sheet, std::size_t rows, std::vector<Segment>& segments);

  void keep(Archive& archive) { archive("rows", rows_); }

 private:
  struct Row {
    double time = 0;                  // s, at which the nodes ahead of its rings were released
    std::vector<double> impulses;     // m^4/s, of each section
    std::vector<double> thicknesses;  // m

    void keep(Archive& archive) { archive("time", time)("impulses", impulses)("thicknesses", thicknesses); }
  };

  // Neighbouring sections of a blade that share their loops. Narrower loops would only add particles.
  struct Strip {
    std::size_t blade;
    std::size_t inner;  // edge
    std::size_t outer;
  };

  std::vector<Strip> strips_;
  double density_;
  double cell_size_;
  std::deque<Row> rows_;
};

}  // namespace wakeloom
