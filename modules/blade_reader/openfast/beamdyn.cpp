#include <algorithm>

#include "framework/core/curve.hpp"
#include "framework/core/text.hpp"
#include "modules/blade_reader/openfast/deck.hpp"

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

}  // namespace

// A station is its share of the curved axis, a 6 x 6 matrix of stiffness and one of mass, per length of that axis.
Beam read_beamdyn_masses(const Input& primary) {
  const std::size_t count_line = primary.require("kp_total");
  Curve span;  // over the length along the axis
  Vec3 last;
  for (const auto& [line, numbers] :
       primary.rows("kp_total", count_line, count_line + 1 + primary.count("member_total"), 4)) {
    const Vec3 point{numbers[0], numbers[1], numbers[2]};
    if (!span.grid.empty() && point.z <= last.z) primary.fail(line, "kp_zr must rise");
    span.add(span.grid.empty() ? 0 : span.grid.back() + norm(point - last), point.z);
    last = point;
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
  Beam beam{.follows_blade = false};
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
  return beam;
}

}  // namespace wakeloom::modules::blade_reader::openfast
