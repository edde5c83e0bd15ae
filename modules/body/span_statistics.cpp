#include "modules/body/span_statistics.hpp"

namespace wakeloom::modules::body {

void SpanStatistics::add(std::span<const Response::Cut> cuts, double step, bool counts) {
  places_.resize(cuts.size());
  cycles_.resize(moments * cuts.size(), Rainflow(exponent_));
  const bool first = seconds_ == 0;
  if (counts) seconds_ += step;
  for (std::size_t index = 0; index < cuts.size(); ++index) {
    const auto& [span, deflection, twist, force, moment] = cuts[index];
    const std::array<double, quantities> values{deflection.x, deflection.y, twist / degree, force.x, force.y,
                                                force.z,      moment.x,     moment.y,       moment.z};
    Place& place = places_[index];
    place.span = span;
    for (std::size_t quantity = 0; quantity < quantities; ++quantity)
      place.means[quantity] += (first ? 1 : step / seconds_) * (values[quantity] - place.means[quantity]);
    for (std::size_t axis = 0; axis < moments; ++axis) {
      const double value = values[quantities - moments + axis];
      place.least[axis] = first ? value : std::min(place.least[axis], value);
      place.greatest[axis] = first ? value : std::max(place.greatest[axis], value);
      if (counts) cycles_[moments * index + axis].add(value);
    }
  }
}

BodyTable SpanStatistics::table() const {
  BodyTable found{"beam",
                  {"r", "flap_deflection", "edge_deflection", "twist", "flap_shear", "edge_shear", "tension",
                   "flap_moment", "edge_moment", "torsion_moment"}};
  for (std::size_t axis = 0; axis < moments; ++axis) {
    const std::string moment = found.columns[1 + quantities - moments + axis];
    found.columns.insert(found.columns.end(), {"min_" + moment, "max_" + moment, "del_" + moment});
  }
  for (std::size_t index = 0; index < places_.size(); ++index) {
    const Place& place = places_[index];
    std::vector<double>& row = found.rows.emplace_back(1, place.span);
    row.insert(row.end(), place.means.begin(), place.means.end());
    for (std::size_t axis = 0; axis < moments; ++axis)
      row.insert(row.end(),
                 {place.least[axis], place.greatest[axis], cycles_[moments * index + axis].equivalent_range(seconds_)});
  }
  return found;
}

void SpanStatistics::keep(Archive& archive) {
  archive("seconds", seconds_)("places", places_);
  cycles_.resize(moments * places_.size(), Rainflow(exponent_));
  archive("rainflow", std::span(cycles_));
}

}  // namespace wakeloom::modules::body
