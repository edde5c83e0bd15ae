#include "framework/blades/blade.hpp"

#include <algorithm>
#include <cmath>

#include "framework/core/numbers.hpp"

namespace wakeloom {
namespace {

Station station_at(const std::vector<Station>& stations, double span) {
  const auto outer = std::ranges::upper_bound(stations.begin() + 1, stations.end() - 1, span, {}, &Station::span);
  const Station& inner = *(outer - 1);
  const double share = std::clamp((span - inner.span) / (outer->span - inner.span), 0.0, 1.0);
  const auto between = [&](double Station::* value) { return std::lerp(inner.*value, (*outer).*value, share); };
  return {span, between(&Station::chord), between(&Station::twist), between(&Station::prebend),
          between(&Station::sweep)};
}

BlendedPolar polar_at(const std::vector<AirfoilStation>& airfoils, double span) {
  const auto outer = std::ranges::upper_bound(airfoils, span, {}, &AirfoilStation::span);
  if (outer == airfoils.begin()) return {outer->polar, outer->polar};
  const AirfoilStation& inner = *(outer - 1);
  if (outer == airfoils.end()) return {inner.polar, inner.polar};
  return {inner.polar, outer->polar, (span - inner.span) / (outer->span - inner.span)};
}

// Shifts a control point towards the narrower neighbour, as cosine spacing would (van Garrel 2003).
double control_fraction(const std::vector<Station>& edges, std::size_t panel) {
  const auto share = [&](std::size_t inner) {
    return (edges[inner + 1].span - edges[inner].span) / (edges[inner + 2].span - edges[inner].span);
  };
  const std::size_t last = edges.size() - 2;
  if (last == 0) return 0.5;
  if (panel == 0) return share(0);
  if (panel == last) return share(last - 1);
  return (share(panel - 1) + share(panel) + 1) / 4;
}

}  // namespace

double Blade::aspect_ratio() const {
  double area = 0;
  for (std::size_t index = 1; index < stations.size(); ++index) {
    area += (stations[index].span - stations[index - 1].span) * (stations[index].chord + stations[index - 1].chord) / 2;
  }
  return square(stations.back().span - stations.front().span) / area;
}

double cosine_spacing(double position, int panels) { return (1 - std::cos(pi * position / panels)) / 2; }

BladeLayout lay_out(const Blade& blade, std::optional<int> panels) {
  const auto spaced = [&](double position, int count) {
    return std::lerp(blade.stations.front().span, blade.stations.back().span, cosine_spacing(position, count));
  };
  BladeLayout layout;
  if (panels) {
    for (int edge = 0; edge <= *panels; ++edge)
      layout.edges.push_back(station_at(blade.stations, spaced(edge, *panels)));
  } else {
    layout.edges = blade.stations;
  }
  for (std::size_t panel = 0; panel + 1 < layout.edges.size(); ++panel) {
    const double inner = layout.edges[panel].span;
    const double outer = layout.edges[panel + 1].span;
    const double span = panels ? spaced(static_cast<double>(panel) + 0.5, *panels)
                               : std::lerp(inner, outer, control_fraction(layout.edges, panel));
    layout.panels.push_back(
        {station_at(blade.stations, span), (span - inner) / (outer - inner), polar_at(blade.airfoils, span)});
  }
  return layout;
}

}  // namespace wakeloom
