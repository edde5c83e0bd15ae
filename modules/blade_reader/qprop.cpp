#include <fmt/format.h>
#include <array>
#include <map>
#include "framework/bodies/reading.hpp"
#include "framework/core/text.hpp"
#include "framework/files/aerodyn.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::blade_reader {
namespace {

// In the order in which a station's row may override them.
enum Fit : std::uint8_t {
  cl0,
  cl_slope,
  cl_min,
  cl_max,
  cd0,
  cd2_upper,
  cd2_lower,
  cl_at_cd0,
  re_reference,
  re_exponent,
  fit_size
};
using AirfoilFit = std::array<double, fit_size>;

// QPROP's airfoil (Drela 2007): a straight lift curve between limits, and a drag that is a parabola in the lift times a
// power of the Reynolds number. In stall the lift falls with the cosine, and a plate's drag is added.
PolarPoint fitted_point(const AirfoilFit& fit, double angle, double reynolds_number) {
  const double straight = fit[cl0] + fit[cl_slope] * angle;
  double lift = std::clamp(straight, fit[cl_min], fit[cl_max]);
  const bool stalled = lift != straight;
  if (stalled) lift *= std::cos(angle - fit[cl0] / fit[cl_slope]);
  const double parabola = fit[cd0] + fit[lift > fit[cl_at_cd0] ? cd2_upper : cd2_lower] * square(lift - fit[cl_at_cd0]);
  const double plate = stalled ? 2 * square(std::sin(angle - (fit[cl_at_cd0] - fit[cl0]) / fit[cl_slope])) : 0;
  return {angle, lift, parabola * std::pow(reynolds_number / fit[re_reference], fit[re_exponent]) + plate};
}

// Tables a factor of sqrt(2) apart follow the power law within 1 %. Points on either side of each stall keep its step.
std::shared_ptr<const Polar> fitted_polar(const AirfoilFit& fit, double aspect_ratio) {
  std::vector<double> angles;
  for (int half_degrees = -180; half_degrees <= 180; half_degrees += std::abs(half_degrees + 1) < 50 ? 1 : 5)
    angles.push_back(half_degrees * degree / 2);
  for (const Fit limit : {cl_min, cl_max}) {
    const double stall = (fit[limit] - fit[cl0]) / fit[cl_slope];
    std::erase_if(angles, [&](double angle) { return std::abs(angle - stall) < 0.1 * degree; });
    if (std::abs(stall) < 80 * degree)
      angles.insert(angles.end(), {limit == cl_max ? stall - 1e-9 : stall - 0.09 * degree,
                                   limit == cl_max ? stall + 0.09 * degree : stall + 1e-9});
  }
  std::ranges::sort(angles);
  std::vector<PolarTable> tables;
  for (int step = -12; step <= 12; ++step) {
    PolarTable& table = tables.emplace_back(PolarTable{fit[re_reference] * std::exp2(step / 2.0), {}});
    for (const double angle : angles) table.points.push_back(fitted_point(fit, angle, table.reynolds_number));
  }
  return std::make_shared<Polar>(std::move(tables), aspect_ratio);
}

// A name; the number of blades; four lines of the airfoil; factors and offsets for r, chord and beta; and the stations.
// A radius after the number of blades only enters QPROP's own tip loss, which the wake replaces.
class Qprop final : public BladeReader {
 public:
  [[nodiscard]] bool recognises(const TextFile& file) const override {
    const auto rows = rows_of(file, 9);
    constexpr std::array<std::size_t, 6> widths{2, 2, 4, 2, 3, 3};
    const auto width = [](const aerodyn::Row& row) { return row.numbers.size(); };
    return rows.size() == 9 && width(rows[1]) > 0 && width(rows[1]) < 3 &&
           std::ranges::equal(std::span(rows).subspan(2, widths.size()), widths, {}, width);
  }
  [[nodiscard]] std::string expects() const override { return "a QPROP propeller"; }

  [[nodiscard]] Turbine read(const TextFile& file, const PolarSource& polars) const override {
    polars.refuse_folder("a QPROP file");
    if (polars.outlines)
      file.fail("the panels need the airfoils' shapes, which a QPROP file lacks; give a table of the blade");
    if (polars.whole_turbine) file.fail("this is a QPROP propeller; give it as blade.file of a propeller");
    const auto rows = rows_of(file, SIZE_MAX);
    AirfoilFit common{};
    double* next = common.data();
    for (const auto& row : std::span(rows).subspan(2, 4)) next = std::ranges::copy(row.numbers, next).out;
    const auto stations = std::span(rows).subspan(8);
    Turbine turbine;
    Blade& blade = turbine.blade;
    for (const auto& [line, numbers] : stations) {
      if (numbers.size() < 3 || numbers.size() > 3 + fit_size)
        file.fail(line, "expected r, chord and beta, and perhaps up to ten numbers of the airfoil");
      const auto scaled = [&, &row = numbers](std::size_t column) {
        return row[column] * rows[6].numbers[column] + rows[7].numbers[column];
      };
      if (!blade.stations.empty() && scaled(0) <= blade.stations.back().span) file.fail(line, "r must rise");
      if (scaled(1) < 0) file.fail(line, "the chord must not be negative");
      blade.stations.push_back({scaled(0), scaled(1), scaled(2) * degree});
    }
    if (blade.stations.size() < 2) file.fail("a blade needs at least two stations");
    std::map<AirfoilFit, std::shared_ptr<const Polar>> known;
    for (const auto& [line, numbers] : stations) {
      AirfoilFit fit = common;
      std::copy(numbers.begin() + 3, numbers.end(), fit.begin());
      if (fit[cl_slope] <= 0 || fit[cl_min] >= fit[cl_max] || fit[re_reference] <= 0)
        file.fail(numbers.size() > 3 ? line : rows[2].line, "CL_a and REref must be above zero, and CLmin below CLmax");
      auto& polar = known[fit];
      if (!polar) polar = fitted_polar(fit, blade.aspect_ratio());
      blade.airfoils.push_back({blade.stations[blade.airfoils.size()].span, polar});
    }
    turbine.blades = static_cast<int>(std::clamp(rows[1].numbers[0], 0.0, 1e3));
    return turbine;
  }

 private:
  static std::vector<aerodyn::Row> rows_of(const TextFile& file, std::size_t most) {
    std::vector<aerodyn::Row> rows;
    for (std::size_t line = 0; line < file.lines().size() && rows.size() < most; ++line) {
      if (!aerodyn::words(file.lines()[line]).empty()) rows.push_back({line, leading_numbers(file.lines()[line])});
    }
    return rows;
  }
};

}  // namespace

Module qprop() {
  return describe<BladeReader, Qprop>("qprop", "QPROP's propellers, with the airfoils that they define.");
}

}  // namespace wakeloom::modules::blade_reader
