#include "framework/wake/drag_sheet.hpp"

#include "framework/core/errors.hpp"

namespace wakeloom {

DragSheet::DragSheet(const Pose& pose, double density, double cell_size) : density_(density), cell_size_(cell_size) {
  for (std::size_t blade = 0; blade < pose.blades; ++blade) {
    double width = infinity;
    for (std::size_t panel = 0; panel < pose.panels; ++panel) {
      const double own = pose.sections[blade * pose.panels + panel].width;
      if (width + own > cell_size) {
        strips_.push_back({blade, panel, panel});
        width = 0;
      }
      width += own;
      ++strips_.back().outer;
    }
  }
}

void DragSheet::shed(const Sheet& sheet, const Pose& pose, const Loading& loading) {
  if (pose.blades == 0 || sheet.rows() < 2) return;
  Row& row = rows_.emplace_back();
  row.time = sheet.release_time(sheet.rows() - 1);
  const double step = row.time - sheet.release_time(sheet.rows() - 2);
  for (std::size_t index = 0; index < pose.sections.size(); ++index) {
    const SectionLoad& load = loading.sections[index];
    const Section& section = pose.sections[index];
    const double share = load.drag_coefficient == 0
                             ? 0
                             : load.drag_coefficient / std::hypot(load.lift_coefficient, load.drag_coefficient);
    row.impulses.push_back(share * norm(load.force) * section.width * step / density_);
    // Thick enough for the mesh to hold, and for the deficit to be at most half of the flow.
    row.thicknesses.push_back(std::max(2 * cell_size_, load.drag_coefficient * section.chord));
  }
}

// A loop has the impulse of its circulation times its area. The fluid is dragged along, towards the blade.
void DragSheet::hand_over(const Sheet& sheet, std::size_t rows, std::vector<Segment>& segments) {
  for (; !rows_.empty() && rows_.front().time <= sheet.release_time(rows); rows_.pop_front()) {
    const Row& row = rows_.front();
    const std::size_t ahead = sheet.rows_before(row.time);
    for (const Strip& strip : strips_) {
      double impulse = 0;
      double thickness = 0;
      for (std::size_t panel = strip.inner; panel < strip.outer; ++panel) {
        impulse += row.impulses[strip.blade * sheet.panels() + panel];
        thickness = std::max(thickness, row.thicknesses[strip.blade * sheet.panels() + panel]);
      }
      const auto corner = [&](std::size_t side, double share) {
        const std::size_t edge = side == 0 ? strip.inner : strip.outer;
        return lerp(sheet.node(ahead - 1, strip.blade, edge), sheet.node(ahead, strip.blade, edge), share);
      };
      const Vec3 forward = (corner(0, 1) + corner(1, 1) - corner(0, 0) - corner(1, 0)) / 2;
      if (!(norm(forward) < 1e4 * cell_size_))
        throw Diverged("the near wake is not finite, or thousands of cells long");
      const int loops = static_cast<int>(norm(forward) / cell_size_) + 1;
      for (int loop = 0; loop < loops && impulse != 0; ++loop) {
        const Vec3 inner = corner(0, (loop + 0.5) / loops);
        const Vec3 outer = corner(1, (loop + 0.5) / loops);
        const Vec3 normal = cross(forward, outer - inner);
        if (normal == Vec3{}) continue;
        const Vec3 half = thickness / 2 * normalised(normal);
        const double circulation = impulse / (loops * thickness * norm(outer - inner));
        const std::array path{inner - half, outer - half, outer + half, inner + half};
        for (std::size_t side = 0; side < 4; ++side)
          segments.push_back({path[side], path[(side + 1) % 4], circulation, cell_size_});
      }
    }
  }
}

}  // namespace wakeloom
