#include "framework/blades/blade.hpp"

#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

PolarTable line(double reynolds_number, double slope, double first, double last) {
  return {reynolds_number, {{first * degree, slope * first, 0.02}, {last * degree, slope * last, 0.02}}};
}

}  // namespace

TEST_CASE("a polar is linear in angle and in log Re, and constant beyond its Reynolds numbers") {
  const Polar polar({line(1e7, 0.12, -10, 10), line(1e5, 0.08, -10, 10)}, 10);
  CHECK(polar.at(5 * degree, 1e6).lift == within(0.5, 1e-12));
  CHECK(polar.at(5 * degree, 1e6).lift_slope == within(0.1 / degree, 1e-12));
  CHECK(polar.at(5 * degree, 0).lift == within(0.4, 1e-12));
  CHECK(polar.at(5 * degree, infinity).lift == within(0.6, 1e-12));
}

TEST_CASE("Viterna's extension has his values, and no jumps") {
  const Polar polar({line(0, 0.08, -10, 15)}, 10);
  // By hand from Viterna and Corrigan (1982), with cd_max = 1.29 and stall at 15 deg, cl 1.2, cd 0.02.
  CHECK(polar.at(45 * degree, 1).lift == within(0.81712, 1e-4));
  CHECK(polar.at(45 * degree, 1).drag == within(0.59638, 1e-4));
  CHECK(polar.at(135 * degree, 1).lift == within(-0.7 * 0.81712, 1e-4));
  for (const double sign : {-1, 1}) {
    CHECK(polar.at(sign * pi / 2, 1).drag == within(1.29, 1e-9));
    CHECK(std::abs(polar.at(sign * pi / 2, 1).lift) < 1e-9);
    CHECK(std::abs(polar.at(sign * pi, 1).lift) < 1e-9);
  }
  for (const auto& [first, last] :
       {std::pair{-10., 15.}, {0., 12.}, {-20., 2.}, {2., 4.}, {-30., 120.}, {-89.5, 89.5}}) {
    const Polar any({line(0, 1 / std::max(-first, last), first, last)}, 20);
    for (int tenth = -1800; tenth < 1800; ++tenth) {
      const Coefficients here = any.at(tenth * degree / 10, 1);
      CHECK(std::abs(any.at((tenth + 1) * degree / 10, 1).lift - here.lift) < 0.03);
      CHECK(here.drag > 0);
    }
  }
}

TEST_CASE("panels are cosine-spaced, and blend the airfoils on either side") {
  const auto constant = [](double lift) {
    return std::make_shared<Polar>(std::vector<PolarTable>{{0, {{0, lift, 0}}}}, 1);
  };
  Blade blade;
  blade.stations = {{.span = 2, .chord = 3}, {.span = 4, .chord = 2.5}, {.span = 10, .chord = 1}};
  blade.airfoils = {{2, constant(0)}, {10, constant(1)}};
  const BladeLayout layout = lay_out(blade, 4);
  REQUIRE(layout.panels.size() == 4);
  CHECK(layout.edges[1].span == within(6 - 4 * std::cos(pi / 4), 1e-12));
  const Panel& last = layout.panels.back();
  CHECK(last.control.span == within(6 + 4 * std::cos(pi / 8), 1e-12));
  CHECK(last.control.chord == within(3.5 - last.control.span / 4, 1e-12));
  CHECK(last.polar.at(0.1, 1).lift == within((last.control.span - 2) / 8, 1e-12));
  CHECK(lay_out(blade, std::nullopt).edges[1].span == 4);
}

}  // namespace wakeloom::test
