#include "modules/blade_reader/section_matrices.hpp"
#include "modules/blade_reader/windio.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// The sections' spans are still shares of the blade's length. Version 1 lists each matrix's upper triangle, row by row.
std::vector<BeamSection> listed_sections(const Entry& matrices) {
  const auto curves = [&](const char* key) {
    const auto grid = matrices[key]["grid"].list();
    const auto rows = matrices[key]["values"].list();
    if (grid.size() != rows.size()) matrices[key].fail("needs a row for each point of its grid");
    std::array<Curve, 21> all;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const auto cells = rows[row].list();
      if (cells.size() != all.size()) rows[row].fail("each row needs 21 numbers");
      if (row > 0 && grid[row].number() <= all[0].grid.back()) grid[row].fail("must rise");
      for (std::size_t cell = 0; cell < all.size(); ++cell) all[cell].add(grid[row].number(), cells[cell].number());
    }
    return all;
  };
  const auto stiffness = curves("stiff_matrix");
  const auto inertia = curves("inertia_matrix");
  std::vector<BeamSection> sections;
  for (const double at : stiffness[0].grid) {
    const double mass = inertia[0].at(at);
    BeamSection& section = sections.emplace_back(
        BeamSection{at,
                    {},
                    mass,
                    Vec3{inertia[10].at(at), -inertia[5].at(at), 0} / mass,
                    {inertia[15].at(at), inertia[18].at(at), inertia[20].at(at), inertia[16].at(at)}});
    for (int row = 0, cell = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) section.stiffness[row][column] = stiffness[cell++].at(at);
    }
  }
  return sections;
}

Curve optional_curve(const Entry& parent, const std::string& key) {
  return parent.find(key) ? parent.curve(1, key.c_str()) : Curve{{0}, {0}};
}

// Version 2 names each entry.
std::vector<BeamSection> named_sections(const Entry& properties) {
  const Entry inertia = properties["inertia_matrix"];
  const Curve masses = inertia.curve(1, "mass");
  const std::array others{optional_curve(inertia, "cm_x"),   optional_curve(inertia, "cm_y"),
                          optional_curve(inertia, "i_plr"),  optional_curve(inertia, "i_flap"),
                          optional_curve(inertia, "i_edge"), optional_curve(inertia, "i_cp")};
  std::vector<BeamSection> sections;
  for (const double at : properties["stiffness_matrix"].curve(1, "K44").grid) {
    const double polar = others[2].at(at);
    const double flapwise = others[3].at(at);
    sections.push_back({at,
                        {},
                        masses.at(at),
                        {others[0].at(at), others[1].at(at), 0},
                        {inertia.find("i_edge") ? others[4].at(at) : std::max(0.0, polar - flapwise), flapwise, polar,
                         -others[5].at(at)}});
  }
  for (int row = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column) {
      const Curve entry = optional_curve(properties["stiffness_matrix"], fmt::format("K{}{}", row + 1, column + 1));
      for (BeamSection& section : sections) section.stiffness[row][column] = entry.at(section.span);
    }
  }
  return sections;
}

// Without shear stiffnesses, or with an off-centre section whose shear is not coupled to its torsion at all, the
// matrices leave the shear centre open. The reference axis is no stand-in: the lift would twist the blade about it.
bool gives_shear_centre(const std::vector<BeamSection>& sections) {
  const auto any = [&](int row, int column) {
    return std::ranges::any_of(sections, [&](const BeamSection& each) { return each.stiffness[row][column] != 0; });
  };
  return any(0, 0) && any(1, 1) && (any(0, 5) || any(1, 5) || !(any(2, 3) || any(2, 4)));
}

void read_blade_beam(const Entry& source, const std::vector<BeamSection>& sections,
                     const std::function<Station(double)>& reference, Turbine& turbine) {
  Beam& beam = turbine.mechanics.blade;
  std::vector<BeamStation>& stations = beam.stations;
  for (const BeamSection& section : sections) {
    const auto reduced = reduce_section(section, reference(section.span));
    if (!reduced) source.fail(fmt::format("the mass and stiffness at {} of the span must be positive", section.span));
    if (!stations.empty() && reduced->station.span <= stations.back().span)
      source.fail("the grid must rise from 0 to 1");
    stations.push_back(reduced->station);
    BeamSection& kept = beam.sections.emplace_back(section);
    kept.span = reduced->station.span;
    if (reduced->station.torsion_stiffness == 0) kept.stiffness[5][5] = 0;
    if (reduced->station.torsion_stiffness > 0) beam.coupling = std::max(beam.coupling, reduced->coupling);
  }
  if (const auto damping = source.find_under({"structural_damping", "mu"})) {
    const auto given = damping->list();
    std::array<double, 6> times{};
    if (given.size() != times.size()) damping->fail("needs 6 numbers");
    std::ranges::transform(given, times.begin(), &Entry::number);
    if (std::ranges::min(times) < 0) damping->fail("must not be negative");
    // Files that know no damping have zeros.
    if (std::ranges::max(times) > 0) beam.damping_times = times;
  }
  turbine.account.taken.emplace_back("the blade's masses and stiffnesses (elastic_properties)");
  if (stations.front().torsion_stiffness == 0 || gives_shear_centre(sections)) return;
  for (BeamStation& station : stations) station.torsion_stiffness = 0;
  for (BeamSection& section : beam.sections) section.stiffness[5][5] = 0;
  beam.coupling = 0;
  turbine.account.left_out.emplace_back(
      "the blade's torsion, since its matrices give no shear centre (K11, K22, K16, K26)");
}

// A missing one is 0. Of a list it takes one element.
double number_under(const Entry& entry, std::initializer_list<const char*> keys,
                    std::optional<std::size_t> element = {}) {
  const auto found = entry.find_under(keys);
  if (!found || !element) return found ? found->number() : 0;
  const auto list = found->list();
  return *element < list.size() ? list[*element].number() : 0;
}

void read_tower(const Entry& tower, Mechanics& found) {
  const auto properties = tower.find_under({"structure", "elastic_properties"});
  if (!properties) return;
  const Curve heights = tower["reference_axis"]["z"].curve();
  const Curve masses = (*properties)["inertia_matrix"].curve(1, "mass");
  const Curve fore_aft = (*properties)["stiffness_matrix"].curve(1, "K55");
  const Curve side = (*properties)["stiffness_matrix"].curve(1, "K44");
  for (const double at : fore_aft.grid) {
    const BeamStation station{heights.at(at) - heights.at(0), masses.at(at), fore_aft.at(at), side.at(at)};
    if (std::min({station.mass, station.flap_stiffness, station.edge_stiffness}) <= 0)
      properties->fail("masses and stiffnesses must be above zero");
    if (found.tower.stations.empty() || station.span > found.tower.stations.back().span)
      found.tower.stations.push_back(station);
  }
  found.tower_top = heights.at(1);
}

void read_drivetrain(const Entry& drivetrain, Mechanics& found) {
  const Entry gearbox = drivetrain.find("gearbox").value_or(drivetrain);
  for (const auto& [key, value] : {std::pair{"gear_ratio", &found.gear_ratio},
                                   {"efficiency", &found.gearbox_efficiency},
                                   {"gearbox_efficiency", &found.gearbox_efficiency}}) {
    if (const double given = number_under(gearbox, {key}); given > 0) *value = given;
  }
  found.generator_inertia = number_under(drivetrain, {"generator", "elastic_properties", "inertia"}, 0);
  const auto properties = drivetrain.find("elastic_properties");
  if (!properties) return;
  found.nacelle_mass = (*properties)["mass"].number();
  for (int axis = 0; axis < 3; ++axis) found.nacelle_centre[axis] = number_under(*properties, {"location"}, axis);
  found.shaft_stiffness = number_under(*properties, {"spring_constant"});
  found.shaft_damping = number_under(*properties, {"damping_coefficient"});
}

}  // namespace

void read_windio_mechanics(const Entry& parts, const std::function<Station(double)>& reference, Turbine& turbine) {
  Mechanics& found = turbine.mechanics;
  const auto listed = parts.find_under({"blade", "elastic_properties_mb", "six_x_six"});
  if (const auto source = listed ? listed : parts.find_under({"blade", "structure", "elastic_properties"})) {
    read_blade_beam(*source, listed ? listed_sections(*source) : named_sections(*source), reference, turbine);
  }
  if (const auto tower = parts.find("tower")) read_tower(*tower, found);
  found.tower.tip_mass = number_under(parts, {"yaw", "elastic_properties", "mass"});
  found.hub_mass = number_under(parts, {"hub", "elastic_properties", "mass"});
  found.hub_inertia = number_under(parts, {"hub", "elastic_properties", "inertia"}, 0);
  if (const auto drivetrain =
          parts.find("nacelle") ? parts.find_under({"nacelle", "drivetrain"}) : parts.find("drivetrain"))
    read_drivetrain(*drivetrain, found);
}

}  // namespace wakeloom::modules::blade_reader
