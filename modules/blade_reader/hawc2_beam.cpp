#include "modules/blade_reader/hawc2_beam.hpp"
#include <fmt/format.h>
#include <utility>
#include "framework/core/curve.hpp"
#include "framework/core/text.hpp"
#include "framework/files/polar_rows.hpp"
#include "modules/blade_reader/section_matrices.hpp"

namespace wakeloom::modules::blade_reader::htc {
namespace {

struct StRow {
  std::size_t line;
  std::vector<double> numbers;
};

// "#2" starts main set 2, and "$1 49" its subset 1 of 49 rows.
std::vector<StRow> read_st_set(const TextFile& file, const Command& set, std::size_t width) {
  bool within = false;
  for (std::size_t line = 0; line < file.lines().size(); ++line) {
    const std::string_view text = trimmed(file.lines()[line]);
    if (!text.starts_with('#') && !text.starts_with('$')) continue;
    const std::vector<double> head = leading_numbers(std::string(text.substr(1)));
    if (head.empty()) continue;
    if (text.starts_with('#')) within = head[0] == set.number(0);
    if (text.starts_with('#') || !within || head[0] != set.number(1)) continue;
    if (head.size() < 2 || head[1] < 2)
      file.fail(line, "expected the subset's number, and a count of at least two rows");
    std::vector<StRow> rows;
    while (static_cast<double>(rows.size()) < head[1]) {
      if (++line == file.lines().size()) file.fail("the file ends within a set; check its counts");
      rows.push_back({line, leading_numbers(file.lines()[line])});
      if (rows.back().numbers.size() != width)
        file.fail(line, fmt::format("expected {} numbers; check the count above, and FPM in the htc file", width));
      if (rows.size() > 1 && rows.back().numbers[0] < rows[rows.size() - 2].numbers[0]) file.fail(line, "r must rise");
    }
    if (rows.back().numbers[0] <= rows.front().numbers[0]) file.fail(line, "r must rise");
    return rows;
  }
  set.fail(fmt::format("{} has no set {} {}", file.path().filename().string(), set.text(0), set.text(1)));
}

// HAWC2's section has x towards the leading edge and y towards the suction side, and is turned about z.
Vec3 offset_of(double x, double y, double twist) { return rotated({y, -x, 0}, {0, 0, 1}, twist); }

// r, m, x_cg, y_cg, ri_x, ri_y, x_sh, y_sh, E, G, I_x, I_y, I_p, k_x, k_y, A, pitch, x_e, y_e. The radii of gyration
// are about the elastic centre.
BeamStation classic_station(const std::vector<double>& row, double twist) {
  const double inertia =
      row[1] * (square(row[4]) + square(row[5]) - square(row[2] - row[17]) - square(row[3] - row[18]));
  return {0,
          row[1],
          row[8] * row[10],
          row[8] * row[11],
          -twist - row[16] * degree,
          row[9] * row[12],
          std::max(0.0, inertia),
          offset_of(row[6], row[7], twist),
          offset_of(row[2], row[3], twist)};
}

// A row's masses, about the elastic centre in the principal axes. `place` has the pitch, x_e and y_e.
BeamSection section_at_elastic_centre(const std::vector<double>& row, std::span<const double, 3> place) {
  const double pitch = place[0] * degree;
  const Vec3 centre = offset_of(row[2] - place[1], row[3] - place[2], -pitch);
  const double edgewise = row[1] * std::max(square(row[5]), square(centre.y));
  const double flapwise = row[1] * std::max(square(row[4]), square(centre.x));
  return {.mass = row[1],
          .centre = centre,
          .inertia = {edgewise, flapwise, edgewise + flapwise, -row[1] * centre.x * centre.y},
          .origin = offset_of(place[1], place[2], 0),
          .twist = -pitch};
}

BeamSection classic_section(const std::vector<double>& row) {
  BeamSection section = section_at_elastic_centre(row, std::span(row).subspan<16, 3>());
  const Vec3 shear_centre = offset_of(row[6] - row[17], row[7] - row[18], section.twist);
  auto& stiffness = section.stiffness;
  stiffness[0][0] = row[14] * row[9] * row[15];
  stiffness[1][1] = row[13] * row[9] * row[15];
  stiffness[2][2] = row[8] * row[15];
  stiffness[3][3] = row[8] * row[11];
  stiffness[4][4] = row[8] * row[10];
  stiffness[0][5] = -stiffness[0][0] * shear_centre.y;
  stiffness[1][5] = stiffness[1][1] * shear_centre.x;
  if (row[9] * row[12] > 0)
    stiffness[5][5] =
        row[9] * row[12] + stiffness[0][0] * square(shear_centre.y) + stiffness[1][1] * square(shear_centre.x);
  return section;
}

// r, m, x_cg, y_cg, ri_x, ri_y, pitch, x_e, y_e, and the upper triangle of the stiffness matrix, which is about the
// elastic centre in the principal axes.
BeamSection matrix_section(const std::vector<double>& row) {
  BeamSection section = section_at_elastic_centre(row, std::span(row).subspan<6, 3>());
  constexpr std::array<std::size_t, 6> axis{1, 0, 2, 4, 3, 5};
  constexpr std::array<double, 6> sign{-1, 1, 1, -1, 1, 1};
  std::size_t cell = 9;
  for (std::size_t first = 0; first < 6; ++first) {
    for (std::size_t second = first; second < 6; ++second)
      section.stiffness[std::min(axis[first], axis[second])][std::max(axis[first], axis[second])] =
          sign[first] * sign[second] * row[cell++];
  }
  return section;
}

void read_attachments(const Command& block, const CentreLine& line, BodyBeam& beam) {
  const std::vector<double>& nodes = line.columns[0].grid;
  for (const Command& command : block.inside) {
    if (command.name == "damping_posdef" || command.name == "damping_aniso" || command.name == "damping") {
      beam.mass_damping = {command.number(0), command.number(1), command.number(2)};
      beam.stiffness_damping = {command.number(3), command.number(4), command.number(5)};
    }
    if (command.name != "concentrated_mass") continue;
    const auto count = static_cast<double>(nodes.size());
    const double node = lower_case(command.text(0)) == "last" ? count : command.number(0);
    if (node < 1 || node > count) command.fail("the body has no node of this number");
    const double length = nodes[static_cast<std::size_t>(node) - 1];
    beam.point_masses.push_back({line.at(length) + Vec3{command.number(1), command.number(2), command.number(3)},
                                 command.number(4),
                                 {command.number(5), command.number(6), command.number(7)},
                                 length / nodes.back()});
  }
}

// The first angular frequencies (rad/s) of a cantilever, by Stodola's iteration on lumped masses.
std::array<double, 3> bending_frequencies(const Beam& beam, double BeamStation::* stiffness) {
  constexpr std::size_t lumps = 100;
  using Shape = std::array<double, lumps>;
  const double step = beam.stations.back().span / lumps;
  Curve masses;
  Curve stiffnesses;
  for (const BeamStation& station : beam.stations) {
    masses.add(station.span, station.mass * step);
    stiffnesses.add(station.span, station.*stiffness);
  }
  const auto middle = [&](std::size_t lump) { return (static_cast<double>(lump) + 0.5) * step; };
  const auto product = [&](const Shape& a, const Shape& b) {
    double sum = 0;
    for (std::size_t lump = 0; lump < lumps; ++lump) sum += masses.at(middle(lump)) * a[lump] * b[lump];
    return sum;
  };
  const auto deflect = [&](Shape& shape) {
    double shear = 0;
    double moment = 0;
    for (std::size_t lump = lumps; lump-- > 0;) {
      moment += shear * step;
      shear += masses.at(middle(lump)) * shape[lump];
      shape[lump] = moment / stiffnesses.at(middle(lump));
    }
    double slope = 0;
    double deflection = 0;
    for (double& value : shape) {
      deflection += slope * step;
      slope += std::exchange(value, deflection) * step;
    }
  };
  std::array<Shape, 3> shapes{};
  std::array<double, 3> frequencies{};
  for (std::size_t mode = 0; mode < shapes.size(); ++mode) {
    Shape& shape = shapes[mode];
    shape.fill(1);
    for (int iteration = 0; iteration < 12; ++iteration) {
      deflect(shape);
      for (const Shape& lower : std::span(shapes).first(mode)) {
        const double share = product(shape, lower);
        for (std::size_t lump = 0; lump < lumps; ++lump) shape[lump] -= share * lower[lump];
      }
      const double size = std::sqrt(product(shape, shape));
      for (double& value : shape) value /= size;
      frequencies[mode] = 1 / std::sqrt(size);
    }
  }
  return frequencies;
}

}  // namespace

std::vector<PointMass> BodyBeam::masses() const {
  std::vector<PointMass> all = point_masses;
  for (std::size_t outer = 1; outer < stations.size(); ++outer) {
    const double half = (stations[outer].span - stations[outer - 1].span) / 2;
    for (const std::size_t end : {outer - 1, outer}) {
      all.push_back({positions[end],
                     half * stations[end].mass,
                     {0, 0, half * stations[end].torsion_inertia},
                     stations[end].span / stations.back().span});
    }
  }
  return all;
}

// As in HAWC2, r is stretched to the length of the centre line.
BodyBeam read_body_beam(const Command& structure, const std::string& body, const Command& user) {
  const Command& block = main_body(structure, body, user);
  const Command& input = block.require({"timoschenko_input"});
  for (const Command& command : input.inside) {
    // The way to scale the mass matters only with a factor, and those are refused.
    if (command.name != "filename" && command.name != "set" && command.name != "fpm" &&
        command.name != "mass_scale_method")
      command.fail(fmt::format("{} is not read", command.name));
  }
  const bool matrices = input.find({"fpm"}) != nullptr && input.require({"fpm"}).number(0) != 0;
  const TextFile file = input.require({"filename"}).open();
  const std::vector<StRow> rows = read_st_set(file, input.require({"set"}), matrices ? 30 : 19);
  const CentreLine line(centre_line(structure, body, user));
  const double first = rows.front().numbers[0];
  const double stretch = line.length() / (rows.back().numbers[0] - first);
  if (!(stretch > 0)) block.fail("this body has no length");
  BodyBeam beam;
  for (const StRow& row : rows) {
    double length = stretch * (row.numbers[0] - first);
    // Two rows at one place make a step.
    if (!beam.stations.empty()) length = std::max(length, beam.stations.back().span + 1e-6 * line.length());
    const double twist = line.columns[3].at(length) * degree;
    const BeamSection section = matrices ? matrix_section(row.numbers) : classic_section(row.numbers);
    const Vec3 origin = rotated(section.origin, {0, 0, 1}, twist);
    const auto reduced = matrices ? reduce_section(section, {0, 0, section.twist - twist, origin.x, origin.y})
                                  : ReducedSection{classic_station(row.numbers, twist), 0};
    if (!reduced || reduced->station.mass < 0 ||
        !(std::min(reduced->station.flap_stiffness, reduced->station.edge_stiffness) > 0))
      file.fail(row.line, "the mass and the stiffness must be positive");
    beam.stations.emplace_back(reduced->station).span = length;
    beam.sections.push_back(section);
    beam.twists.push_back(-twist);
    beam.positions.push_back(line.at(length));
    beam.coupling = std::max(beam.coupling, reduced->coupling);
  }
  read_attachments(block, line, beam);
  return beam;
}

// Rayleigh's damping has the ratio a / (2 omega) + b omega / 2.
void set_damping_ratios(const BodyBeam& body, bool flap_along_y, Beam& beam) {
  if (body.mass_damping == Vec3{} && body.stiffness_damping == Vec3{}) return;
  for (const auto& [tuning, stiffness, axis] :
       {std::tuple{&beam.flap, &BeamStation::flap_stiffness, flap_along_y ? 1 : 0},
        {&beam.edge, &BeamStation::edge_stiffness, flap_along_y ? 0 : 1}}) {
    for (const double frequency : bending_frequencies(beam, stiffness)) {
      const double ratio = body.mass_damping[axis] / (2 * frequency) + body.stiffness_damping[axis] * frequency / 2;
      if (std::isfinite(ratio)) tuning->damping_ratios.push_back(std::clamp(ratio, 0.0, 1.0));
    }
  }
}

}  // namespace wakeloom::modules::blade_reader::htc
