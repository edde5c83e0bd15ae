#include <Eigen/Cholesky>
#include "modules/blade_reader/windio.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;

// A section about its reference axis, in its twisted axes: x to the suction side, y to the trailing edge.
struct SectionMatrices {
  double position = 0;
  Matrix6 stiffness = Matrix6::Zero();  // its upper triangle
  double mass = 0;                      // kg/m
  Vec3 centre{};                        // m
  double polar_inertia = 0;             // kg m
};

// Version 1 lists each matrix's upper triangle, row by row.
std::vector<SectionMatrices> listed_sections(const Entry& matrices) {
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
  std::vector<SectionMatrices> sections;
  for (const double at : stiffness[0].grid) {
    const double mass = inertia[0].at(at);
    SectionMatrices& section = sections.emplace_back(SectionMatrices{
        at, Matrix6::Zero(), mass, Vec3{inertia[10].at(at), -inertia[5].at(at), 0} / mass, inertia[20].at(at)});
    for (int row = 0, cell = 0; row < 6; ++row) {
      for (int column = row; column < 6; ++column) section.stiffness(row, column) = stiffness[cell++].at(at);
    }
  }
  return sections;
}

Curve optional_curve(const Entry& parent, const std::string& key) {
  return parent.find(key) ? parent.curve(1, key.c_str()) : Curve{{0}, {0}};
}

// Version 2 names each entry.
std::vector<SectionMatrices> named_sections(const Entry& properties) {
  const Entry inertia = properties["inertia_matrix"];
  const Curve masses = inertia.curve(1, "mass");
  const std::array others{optional_curve(inertia, "cm_x"), optional_curve(inertia, "cm_y"),
                          optional_curve(inertia, "i_plr")};
  std::vector<SectionMatrices> sections;
  for (const double at : properties["stiffness_matrix"].curve(1, "K44").grid) {
    sections.push_back({at, Matrix6::Zero(), masses.at(at), {others[0].at(at), others[1].at(at), 0}, others[2].at(at)});
  }
  for (int row = 0; row < 6; ++row) {
    for (int column = row; column < 6; ++column) {
      const Curve entry = optional_curve(properties["stiffness_matrix"], fmt::format("K{}{}", row + 1, column + 1));
      for (SectionMatrices& section : sections) section.stiffness(row, column) = entry.at(section.position);
    }
  }
  return sections;
}

// The compliance under pure moments gives the stiffnesses, and the place where a force does not twist is the elastic
// axis. Returns how strongly bending and twist are coupled, from 0 to 1.
double add_station(const Entry& source, SectionMatrices section, const Station& axis, Beam& beam) {
  const bool twists = section.stiffness(5, 5) != 0 && section.polar_inertia > 0;
  for (const int rigid : {0, 1, 2, 5}) {
    if (section.stiffness(rigid, rigid) == 0) section.stiffness(rigid, rigid) = 1e30;
  }
  const Eigen::LLT<Matrix6, Eigen::Upper> factors(section.stiffness);
  if (factors.info() != Eigen::Success || !(section.mass > 0))
    source.fail(fmt::format("the mass and stiffness at {} of the span must be positive", section.position));
  if (!beam.stations.empty() && axis.span <= beam.stations.back().span) source.fail("the grid must rise from 0 to 1");
  const Matrix6 compliance = factors.solve(Matrix6::Identity());
  const double flap = compliance(4, 4);
  const double edge = compliance(3, 3);
  const double mixed = -compliance(3, 4);
  const double turn = flap == edge ? std::copysign(pi / 4, mixed) : std::atan(2 * mixed / (flap - edge)) / 2;
  const double moved = (flap - edge) * square(std::sin(turn)) - mixed * std::sin(2 * turn);
  const auto untwisted = [&](const Vec3& offset) {
    return Vec3{axis.prebend, axis.sweep, 0} + rotated(offset, {0, 0, -1}, axis.twist);
  };
  beam.stations.push_back({axis.span, section.mass, 1 / (flap - moved), 1 / (edge + moved), axis.twist - turn,
                           twists ? 1 / compliance(5, 5) : 0,
                           std::max(0.0, section.polar_inertia - section.mass * dot(section.centre, section.centre)),
                           untwisted(Vec3{-compliance(1, 5), compliance(0, 5), 0} / compliance(5, 5)),
                           untwisted(section.centre)});
  return std::max(std::abs(compliance(4, 5)) / std::sqrt(flap), std::abs(compliance(3, 5)) / std::sqrt(edge)) /
         std::sqrt(compliance(5, 5));
}

std::optional<Entry> find_under(std::optional<Entry> entry, std::initializer_list<const char*> keys) {
  for (const char* key : keys) entry = entry ? entry->find(key) : std::nullopt;
  return entry;
}

// A missing one is 0. Of a list it takes one element.
double number_under(const Entry& entry, std::initializer_list<const char*> keys,
                    std::optional<std::size_t> element = {}) {
  const auto found = find_under(entry, keys);
  if (!found || !element) return found ? found->number() : 0;
  const auto list = found->list();
  return *element < list.size() ? list[*element].number() : 0;
}

void read_tower(const Entry& tower, Mechanics& found) {
  const auto properties = find_under(tower, {"structure", "elastic_properties"});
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
  const auto listed = find_under(parts, {"blade", "elastic_properties_mb", "six_x_six"});
  if (const auto source = listed ? listed : find_under(parts, {"blade", "structure", "elastic_properties"})) {
    double coupling = 0;
    for (const SectionMatrices& section : listed ? listed_sections(*source) : named_sections(*source)) {
      coupling = std::max(coupling, add_station(*source, section, reference(section.position), found.blade));
    }
    if (coupling > 0.05)
      turbine.blade.warnings.push_back(fmt::format(
          "the blade's stiffness couples bending and twist by up to {:.2f}, which the modes leave out", coupling));
  }
  if (const auto tower = parts.find("tower")) read_tower(*tower, found);
  found.tower.tip_mass = number_under(parts, {"yaw", "elastic_properties", "mass"});
  found.hub_mass = number_under(parts, {"hub", "elastic_properties", "mass"});
  found.hub_inertia = number_under(parts, {"hub", "elastic_properties", "inertia"}, 0);
  if (const auto drivetrain =
          parts.find("nacelle") ? find_under(parts, {"nacelle", "drivetrain"}) : parts.find("drivetrain"))
    read_drivetrain(*drivetrain, found);
}

}  // namespace wakeloom::modules::blade_reader
