#include "modules/structure/beam_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include "framework/files/table.hpp"

namespace wakeloom::modules::structure {

Beam read_beam(const std::filesystem::path& path) {
  enum Columns : std::uint8_t { span, mass, flap, edge, twist, torsion, inertia, elastic_axis, centre_of_mass };
  using Holds = Column::Holds;
  const std::vector<Column> columns{
      {{"r", "z", "span", "height"}, Holds::length},
      {{"mass"}, Holds::line_mass, true, {"mass density", "bmassden"}},
      {{"flap_stiffness", "fore_aft_stiffness"}, Holds::stiffness, true, {"flpstff", "ei flap", "flapwise stiffness"}},
      {{"edge_stiffness", "side_stiffness"}, Holds::stiffness, true, {"edgstff", "ei edge", "edgewise stiffness"}},
      {{"twist"}, Holds::angle, false, {"structural twist", "strctwst"}},
      {{"torsion_stiffness"}, Holds::stiffness, false, {"torsional stiffness", "gj", "gjstff"}},
      {{"torsion_inertia"}, Holds::line_inertia, false, {"torsional inertia", "polar inertia"}},
      {{"elastic_axis"}, Holds::length, false},
      {{"centre_of_mass", "center_of_mass"}, Holds::length, false}};
  const TextFile file(path);
  const Table table(file, columns);
  if (table.has(torsion) != table.has(inertia)) file.fail("torsion needs both torsion_stiffness and torsion_inertia");
  std::map<double, BeamStation> stations;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto cell = [&](Columns column) { return table.number(row, column); };
    const auto refused = [&](Columns column) { return table.has(column) && cell(column) <= 0; };
    if (std::ranges::any_of(std::array{mass, flap, edge, torsion, inertia}, refused))
      file.fail(table.line(row), "masses and stiffnesses must be above zero");
    const Vec3 chordwise{std::sin(cell(twist)), std::cos(cell(twist)), 0};
    const BeamStation station{cell(span),
                              cell(mass),
                              cell(flap),
                              cell(edge),
                              cell(twist),
                              cell(torsion),
                              cell(inertia),
                              cell(elastic_axis) * chordwise,
                              cell(centre_of_mass) * chordwise};
    if (!stations.emplace(cell(span), station).second)
      file.fail(table.line(row), "another row has the same place; keep one");
  }
  if (stations.size() < 2) file.fail("a beam needs at least two stations");
  Beam beam;
  for (const auto& [place, station] : stations) beam.stations.emplace_back(station).span -= stations.begin()->first;
  return beam;
}

}  // namespace wakeloom::modules::structure
