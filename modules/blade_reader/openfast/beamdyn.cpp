#include <algorithm>

#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "modules/blade_reader/openfast/deck.hpp"
#include "modules/blade_reader/section_matrices.hpp"

namespace wakeloom::modules::blade_reader::openfast {
namespace {

std::vector<double> row_of_numbers(const Input& file, std::size_t line, std::size_t count) {
  if (line >= file.size()) file.file().fail("the file ends within its table");
  std::vector<double> numbers;
  for (const std::string& word : file.words(line)) {
    if (const auto number = parse_number(word); number && numbers.size() < count) numbers.push_back(*number);
  }
  if (numbers.size() < count) file.fail(line, fmt::format("expected {} numbers", count));
  return numbers;
}

// From the line of a station's place. BeamDyn's axes are those of BeamSection.
BeamSection read_beamdyn_section(const Input& file, std::size_t line, double span) {
  std::array<std::array<std::vector<double>, 6>, 2> matrices;
  for (std::size_t matrix = 0; matrix < 2; ++matrix) {
    auto& rows = matrices[matrix];
    const std::size_t first = line + 1 + 6 * matrix;
    for (std::size_t row = 0; row < 6; ++row) {
      rows[row] = row_of_numbers(file, first + row, 6);
      if (rows[row][row] < 0 || (matrix == 0 && rows[row][row] == 0))
        file.fail(first + row, "the diagonal must be above zero");
      for (std::size_t column = 0; column < row; ++column) {
        if (std::abs(rows[row][column] - rows[column][row]) > 1e-3 * std::sqrt(rows[row][row] * rows[column][column]))
          file.fail(first + row, "the matrix must be symmetric");
      }
    }
  }
  const auto& [stiffness, mass] = matrices;
  if (std::abs(mass[1][1] - mass[0][0]) + std::abs(mass[2][2] - mass[0][0]) > 1e-3 * mass[0][0])
    file.fail(line + 7, "the mass must be the same along x, y and z");
  if (mass[5][5] == 0) file.fail(line + 12, "the polar inertia must be above zero");
  BeamSection section{span,
                      {},
                      mass[0][0],
                      Vec3{mass[1][5], -mass[0][5], 0} / mass[0][0],
                      {mass[3][3], mass[4][4], mass[5][5], mass[3][4]}};
  for (std::size_t row = 0; row < 6; ++row) std::ranges::copy(stiffness[row], section.stiffness[row].begin());
  if (!reduce_section(section, {})) file.fail(line + 1, "the stiffness matrix must be positive definite");
  return section;
}

// `end` is the line of the first station.
void read_beamdyn_damping(const Input& file, std::size_t end, Beam& beam) {
  const int type = file.choice("damp_type", 0, 2, 0);
  if (type == 0) {
    beam.damping_ratios = {0};
    return;
  }
  std::size_t line = file.require(type == 1 ? "damp_type" : "n_modes") + 1;
  while (line < end && !parse_number(file.words(line).front())) ++line;
  const std::vector<double> given =
      row_of_numbers(file, line, type == 1 ? 6 : std::max<std::size_t>(1, file.count("n_modes")));
  if (std::ranges::min(given) < 0) file.fail(line, "the damping must not be negative");
  if (type == 1) {
    std::ranges::copy(given, beam.damping_times.emplace().begin());
  } else {
    beam.damping_ratios = given;
  }
}

}  // namespace

// A station is its share of the curved axis, a 6 x 6 matrix of stiffness and one of mass, per length of that axis.
Beam read_beamdyn(const Input& primary) {
  const std::size_t count_line = primary.require("kp_total");
  Curve span;  // over the length along the axis
  Vec3 last;
  Beam beam{.follows_blade = false};
  for (const auto& [line, numbers] :
       primary.rows("kp_total", count_line, count_line + 1 + primary.count("member_total"), 4)) {
    const Vec3 point{numbers[0], numbers[1], numbers[2]};
    if (!span.grid.empty() && point.z <= last.z) primary.fail(line, "kp_zr must rise");
    span.add(span.grid.empty() ? 0 : span.grid.back() + norm(point - last), point.z);
    last = point;
    beam.axis.push_back({point.z - span.values.front(), 0, numbers[3] * degree, point.x, point.y});
  }
  if (span.grid.size() < 2) primary.fail(count_line, "a blade needs at least two key points");

  const Input file = primary.open("BldFile");
  const std::size_t count = file.count("station_total");
  constexpr std::size_t lines_each = 13;
  std::size_t line = file.require("station_total");
  // The options of damping differ between versions. The first station is the first 0 that six numbers follow.
  const auto starts_stations = [&] {
    const auto& words = file.words(line);
    const auto& next = file.words(line + 1);
    return parse_number(words[0]) == 0 && (words.size() == 1 || !parse_number(words[1])) && next.size() >= 6 &&
           parse_number(next[5]).has_value();
  };
  while (line + 1 < file.size() && !starts_stations()) ++line;
  const std::size_t first_station = line;
  for (std::size_t station = 0; station < count; ++station, line += lines_each) {
    const double along = row_of_numbers(file, line, 1)[0] * span.grid.back();
    const double stretch = 1 / span.slope(std::clamp(along, 0.0, span.grid.back() * (1 - 1e-9)));
    const BeamStation found{span.at(along) - span.values.front(), stretch * row_of_numbers(file, line + 7, 6)[0],
                            row_of_numbers(file, line + 5, 6)[4], row_of_numbers(file, line + 4, 6)[3]};
    if (!beam.stations.empty() && found.span <= beam.stations.back().span)
      file.fail(line, "the stations must rise from 0 to 1");
    if (std::min({found.mass, found.flap_stiffness, found.edge_stiffness}) <= 0)
      file.fail(line, "masses and stiffnesses must be above zero");
    beam.stations.push_back(found);
  }
  if (count < 2) file.fail(file.require("station_total"), "a blade needs at least two stations");
  try {
    if (primary.flag("UsePitchAct"))
      primary.fail(
          primary.require("UsePitchAct"),
          "BeamDyn's pitch actuator is not modelled; set UsePitchAct to false, and see controller.actuator_frequency");
    for (std::size_t station = 0; station < count; ++station)
      beam.sections.push_back(
          read_beamdyn_section(file, first_station + station * lines_each, beam.stations[station].span));
    read_beamdyn_damping(file, first_station, beam);
  } catch (const InputError& error) {
    beam.sections.clear();
    beam.obstacle = error.what();
  }
  return beam;
}

}  // namespace wakeloom::modules::blade_reader::openfast
