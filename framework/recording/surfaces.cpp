#include "framework/recording/surfaces.hpp"

#include <fmt/format.h>

#include "framework/results/output_file.hpp"

namespace wakeloom {

void write_surface_tables(ResultFolder& folder, const BodyState& state, Log& log) {
  const std::vector<Skin> skins = state.body->model().skins(state.pose);
  if (skins.empty()) return;
  CsvText surface({"blade", "r", "x_over_c", "x", "y", "z", "pressure", "cp", "cf", "regime"});
  CsvText layer({"blade", "r", "transition_suction", "transition_pressure", "separation_suction", "separation_pressure",
                 "polar_share"});
  std::vector<double> with_polars;
  double blade = 0;
  for (const Skin& skin : skins) {
    ++blade;
    for (std::size_t index = 0; index < skin.cells.size(); ++index) {
      const Skin::Cell& cell = skin.cells[index];
      Vec3 centre;
      for (const Vec3& corner : skin.corners(index)) centre += corner / 4;
      surface.add_row(std::array{blade, skin.strips[index / skin.run].span, cell.x, centre.x, centre.y, centre.z,
                                 cell.pressure, cell.pressure_coefficient, cell.skin_friction,
                                 static_cast<double>(cell.regime)});
    }
    for (const Skin::Strip& strip : skin.strips) {
      layer.add_row(std::array{blade, strip.span, strip.transition[0], strip.transition[1], strip.separation[0],
                               strip.separation[1], strip.polar_share});
      if (strip.polar_share > 0) with_polars.push_back(strip.span);
    }
  }
  const std::string ending = file_name(state.name) + ".csv";
  folder.write("surface_" + ending, surface.text());
  if (!state.body->traits().bluff) folder.write("boundary_layer_" + ending, layer.text());
  if (with_polars.empty()) return;
  log.warn(state.name + ".panels",
           fmt::format("{}: in the last step {} strips, from {:.4g} to {:.4g} m, were too thick or stalled for a "
                       "boundary layer, and used their polars; boundary_layer_{} lists them",
                       state.name, with_polars.size(), std::ranges::min(with_polars), std::ranges::max(with_polars),
                       ending));
}

}  // namespace wakeloom
