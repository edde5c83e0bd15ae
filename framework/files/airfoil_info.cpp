#include "framework/files/airfoil_info.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "framework/core/text.hpp"

namespace wakeloom::aerodyn {
namespace {

struct NamedConstant {
  const char* name;
  std::optional<double> UnsteadyConstants::* member;
  double unit = 1;
  std::optional<double> otherwise{};  // of one that must be positive
};

const std::array<NamedConstant, 20> named_constants{{{"alpha0", &UnsteadyConstants::zero_lift_angle, degree},
                                                     {"alpha1", &UnsteadyConstants::positive_stall_angle, degree},
                                                     {"alpha2", &UnsteadyConstants::negative_stall_angle, degree},
                                                     {"C_nalpha", &UnsteadyConstants::normal_force_slope},
                                                     {"Cn1", &UnsteadyConstants::positive_critical_force},
                                                     {"Cn2", &UnsteadyConstants::negative_critical_force},
                                                     {"Cd0", &UnsteadyConstants::zero_lift_drag},
                                                     {"Cm0", &UnsteadyConstants::zero_lift_moment},
                                                     {"eta_e", &UnsteadyConstants::suction_recovery},
                                                     {"T_p", &UnsteadyConstants::pressure_time, 1, 1.7},
                                                     {"T_f0", &UnsteadyConstants::separation_time, 1, 3},
                                                     {"T_V0", &UnsteadyConstants::vortex_decay_time, 1, 6},
                                                     {"T_VL", &UnsteadyConstants::vortex_travel_time, 1, 11},
                                                     {"x_cp_bar", &UnsteadyConstants::vortex_arm, 1, 0.2},
                                                     {"St_sh", &UnsteadyConstants::strouhal_number, 1, 0.19},
                                                     {"UACutout", &UnsteadyConstants::cutout_angle, degree, 45},
                                                     {"A1", &UnsteadyConstants::first_indicial_share, 1, 0.3},
                                                     {"A2", &UnsteadyConstants::second_indicial_share, 1, 0.7},
                                                     {"b1", &UnsteadyConstants::first_indicial_rate, 1, 0.14},
                                                     {"b2", &UnsteadyConstants::second_indicial_rate, 1, 0.53}}};

// From the lines between a table's Re and its NumAlf.
UnsteadyConstants read_constants(const Input& file, std::size_t first, std::size_t count_line) {
  UnsteadyConstants constants;
  const auto is_here = [&](const char* name) { return file.find(name, first).value_or(count_line) < count_line; };
  if (!is_here("InclUAdata") || lower_case(file.text("InclUAdata", first)).find('t') == std::string::npos)
    return constants;
  for (const NamedConstant& constant : named_constants) {
    const auto value = is_here(constant.name) ? file.given(constant.name, first) : std::nullopt;
    if (!value) continue;
    if (constant.otherwise && *value < 0)
      file.fail(file.require(constant.name, first), fmt::format("{} must not be negative", constant.name));
    // Some generators write 0 for a time or rate that they do not know.
    const bool placeholder =
        *value == 0 && (constant.name[0] == 'T' || constant.name[0] == 'b' || constant.name[0] == 'S');
    if (!placeholder) constants.*constant.member = *value * constant.unit;
  }
  add_default_constants(constants);
  return constants;
}

// Samples the natural cubic spline through the points, to which InterpOrd 3 refers, every quarter of a degree or 16
// times in each interval.
std::vector<PolarPoint> along_spline(const std::vector<PolarPoint>& points) {
  const std::size_t last = points.size() - 1;
  const auto width = [&](std::size_t index) {
    return points[index + 1].angle_of_attack - points[index].angle_of_attack;
  };
  std::vector<PolarPoint> samples;
  for (const auto coefficient : {&PolarPoint::lift, &PolarPoint::drag, &PolarPoint::moment}) {
    const auto slope = [&](std::size_t index) {
      return (points[index + 1].*coefficient - points[index].*coefficient) / width(index);
    };
    std::vector<double> curvature(points.size());
    std::vector<double> upper(points.size());
    for (std::size_t index = 1; index < last; ++index) {
      const double pivot = 2 * (width(index - 1) + width(index)) - width(index - 1) * upper[index - 1];
      upper[index] = width(index) / pivot;
      curvature[index] = (6 * (slope(index) - slope(index - 1)) - width(index - 1) * curvature[index - 1]) / pivot;
    }
    for (std::size_t index = last - 1; index > 0; --index) curvature[index] -= upper[index] * curvature[index + 1];
    std::size_t sample = 0;
    for (std::size_t index = 0; index < last; ++index) {
      const auto pieces = static_cast<int>(std::clamp(std::ceil(width(index) / (degree / 4) - 1e-9), 1.0, 16.0));
      for (int piece = 0; piece < pieces; ++piece, ++sample) {
        const double share = static_cast<double>(piece) / pieces;
        if (sample == samples.size()) samples.push_back({points[index].angle_of_attack + share * width(index), 0, 0});
        samples[sample].*coefficient = std::lerp(points[index].*coefficient, points[index + 1].*coefficient, share) -
                                       square(width(index)) / 6 * share * (1 - share) *
                                           ((2 - share) * curvature[index] + (1 + share) * curvature[index + 1]);
      }
    }
  }
  samples.push_back(points.back());
  return samples;
}

PolarTable read_airfoil_table(const Input& file, std::size_t first, const PolarRows::Columns& columns) {
  const std::size_t count_line = file.require("NumAlf", first);
  PolarTable table{0, {}, read_constants(file, first, count_line)};
  std::vector<PolarPoint>& points = table.points;
  const std::size_t width = std::max({columns.angle, columns.lift, columns.drag}) + 1;
  const std::vector<Row> found = file.rows("NumAlf", count_line, count_line + 1, width);
  for (const auto& [line, numbers] : found) {
    const double angle = numbers[columns.angle] * degree;
    if (!points.empty() && angle <= points.back().angle_of_attack)
      file.fail(line, "the angle of attack must rise from row to row");
    points.push_back({angle, numbers[columns.lift], numbers[columns.drag],
                      columns.moment < numbers.size() ? numbers[columns.moment] : 0});
  }
  if (const std::size_t next = found.back().line + 1; next < file.size()) {
    const auto& cells = file.words(next);
    if (cells.size() >= std::max<std::size_t>(width, 2) && parse_number(cells[0]) && parse_number(cells[1]))
      file.fail(count_line, fmt::format("NumAlf is {}, but the table goes on at {}", found.size(), file.place(next)));
  }
  // AirfoilInfo holds equal rows at all angles, and in unsteady flow too.
  const PolarPoint front = points.front();
  if (std::ranges::all_of(points, [&](const PolarPoint& point) {
        return point.lift == front.lift && point.drag == front.drag && point.moment == front.moment;
      })) {
    return {0, {front}};
  }
  if (file.choice("InterpOrd", 1, 3, 1) == 3 && points.size() > 2) points = along_spline(points);
  return table;
}

}  // namespace

void add_default_constants(UnsteadyConstants& constants) {
  for (const NamedConstant& constant : named_constants) {
    if (constant.otherwise && !(constants.*constant.member))
      constants.*constant.member = *constant.otherwise * constant.unit;
  }
}

std::vector<PolarTable> read_airfoil(const Input& file, const PolarRows::Columns& columns, bool first_table_only) {
  const auto tables_line = file.find("NumTabs");
  if (!tables_line) return {read_airfoil_table(file, 0, columns)};  // a file trimmed by hand
  const std::size_t wanted = first_table_only ? 1 : file.count("NumTabs");
  std::vector<PolarTable> tables;
  for (std::size_t line = *tables_line; tables.size() < wanted; line = file.require("NumAlf", line)) {
    line = file.require("Re", line + 1);
    const double reynolds_number = 1e6 * parse_number(file.text("Re", line)).value_or(0);
    const bool repeated = std::ranges::find(tables, reynolds_number, &PolarTable::reynolds_number) != tables.end();
    if (wanted > 1 && (reynolds_number <= 0 || repeated))
      file.fail(line, "each table needs a Reynolds number of its own, in millions");
    tables.push_back(read_airfoil_table(file, line + 1, columns));
    tables.back().reynolds_number = reynolds_number;
  }
  return tables;
}

}  // namespace wakeloom::aerodyn
