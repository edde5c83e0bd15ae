#include "modules/structure/beam_table.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <map>
#include "framework/files/table.hpp"
#include "modules/structure/beam_mesh.hpp"

namespace wakeloom::modules::structure {

Beam read_beam(const std::filesystem::path& path) {
  enum Columns : std::uint8_t {
    span,
    mass,
    flap,
    edge,
    twist,
    torsion,
    inertia,
    elastic_axis,
    centre_of_mass,
    flap_shear,
    edge_shear,
    axial,
    flap_coupling,
    edge_coupling
  };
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
      {{"centre_of_mass", "center_of_mass"}, Holds::length, false},
      {{"flap_shear_stiffness"}, Holds::number, false},
      {{"edge_shear_stiffness"}, Holds::number, false},
      {{"axial_stiffness"}, Holds::number, false},
      {{"flap_twist_coupling"}, Holds::stiffness, false},
      {{"edge_twist_coupling"}, Holds::stiffness, false}};
  const TextFile file(path);
  const Table table(file, columns);
  if (table.has(torsion) != table.has(inertia)) file.fail("torsion needs both torsion_stiffness and torsion_inertia");
  if ((table.has(flap_coupling) || table.has(edge_coupling)) && !table.has(torsion))
    file.fail("a coupling with twist needs torsion_stiffness and torsion_inertia");
  Beam beam;
  std::map<double, std::pair<BeamStation, BeamSection>> stations;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto cell = [&](Columns column) { return table.number(row, column); };
    const auto refused = [&](Columns column) { return table.has(column) && cell(column) <= 0; };
    if (std::ranges::any_of(std::array{mass, flap, edge, torsion, inertia, flap_shear, edge_shear, axial}, refused))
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
    // A positive coupling twists the blade to feather as it bends downwind, or towards its trailing edge.
    BeamSection section = section_of(station);
    section.stiffness[0][0] = cell(flap_shear);
    section.stiffness[1][1] = cell(edge_shear);
    section.stiffness[2][2] = cell(axial);
    section.stiffness[3][5] = -cell(edge_coupling);
    section.stiffness[4][5] = cell(flap_coupling);
    const double coupled = square(cell(flap_coupling)) / cell(flap) + square(cell(edge_coupling)) / cell(edge);
    if (coupled > 0 && coupled >= cell(torsion))
      file.fail(table.line(row),
                "the couplings are too strong: the sum of each one's square over its bending stiffness must stay below "
                "torsion_stiffness");
    if (coupled > 0) beam.coupling = std::max(beam.coupling, std::sqrt(coupled / cell(torsion)));
    if (!stations.emplace(cell(span), std::pair{station, section}).second)
      file.fail(table.line(row), "another row has the same place; keep one");
  }
  if (stations.size() < 2) file.fail("a beam needs at least two stations");
  const bool full = beam.coupling > 0 || table.has(flap_shear) || table.has(edge_shear) || table.has(axial);
  for (const auto& [place, both] : stations) {
    beam.stations.emplace_back(both.first).span -= stations.begin()->first;
    if (full) beam.sections.emplace_back(both.second).span -= stations.begin()->first;
  }
  return beam;
}

}  // namespace wakeloom::modules::structure
