#include "framework/recording/wake_profiles.hpp"

namespace wakeloom {
namespace {

constexpr std::array profile_distances{1.0, 2.0, 3.0, 4.0, 6.0, 8.0};  // diameters
constexpr std::size_t profile_points = 33;
constexpr double unknown_deficit = std::numeric_limits<double>::quiet_NaN();

// In diameters, to the left of the wind.
double profile_offset(std::size_t point) { return 2 * static_cast<double>(point) / (profile_points - 1) - 1; }

// Within boundaries, a flow field knows no velocity far from its vorticity.
void induced_where_known(const FlowField& flow, std::span<const Vec3> points, std::span<Vec3> induced) {
  const auto knows = [&](std::size_t first, std::size_t count) {
    try {
      flow.induced_velocity(points.subspan(first, count), induced.subspan(first, count));
      return true;
    } catch (const std::out_of_range&) {
      return false;
    }
  };
  if (knows(0, points.size())) return;
  for (std::size_t point = 0; point < points.size(); ++point) {
    if (!knows(point, 1)) induced[point].x = unknown_deficit;
  }
}

}  // namespace

bool WakeProfiles::suits(const Simulation& simulation) {
  const Site* site = simulation.site();
  if (site == nullptr || simulation.farm() != nullptr || simulation.wake().flow_field() == nullptr) return false;
  const BodyTraits& body = site->reference();
  return (body.turns || body.axial) && norm(body.towing) == 0 && site->speed() > 0 && !site->hovers() &&
         std::abs(site->direction().z) < 0.5;
}

// The front of a wake travels at about 3/4 of the wind's speed, and its last fifth is weakened by its end.
bool WakeProfiles::covers(double diameters) const {
  const Site& site = *simulation_.site();
  return diameters * site.reference().diameter <= std::min(0.75 * site.speed() * simulation_.clock().time,
                                                           0.8 * simulation_.wake().reach(site.reference_index()));
}

// From the induced velocity alone, so that the inflow's own gusts add no sampling error.
void WakeProfiles::sample_line(double diameters, std::span<double> deficits) const {
  const Site& site = *simulation_.site();
  const BodyTraits& body = site.reference();
  const Vec3 left = normalised(cross({0, 0, 1}, site.direction()));
  std::array<Vec3, profile_points> points{};
  std::array<Vec3, profile_points> induced{};
  for (std::size_t point = 0; point < profile_points; ++point)
    points[point] = body.volume.centre + body.diameter * (diameters * site.direction() + profile_offset(point) * left);
  induced_where_known(*simulation_.wake().flow_field(), points, induced);
  std::ranges::transform(induced, deficits.begin(),
                         [&](const Vec3& velocity) { return -dot(velocity, site.direction()) / site.speed(); });
}

// Twice in a diameter of the wind's travel serves a long window. That of a steady run is its last revolution, which
// needs several samples between the passages of two blades.
void WakeProfiles::sample_if_due() {
  if (!covers(profile_distances.front())) return;
  const Site& site = *simulation_.site();
  const Clock& clock = simulation_.clock();
  double interval = site.reference().diameter / (2 * site.speed());
  if (const double revolution = site.reference().revolution.value_or(0);
      simulation_.end_time() - clock.time < 1.1 * revolution)
    interval = std::min(interval, revolution / 12);
  const double last = deficits_.empty() ? clock.time - clock.length : deficits_.end();
  if (!deficits_.empty() && !simulation_.finished() && clock.time - last < 0.999 * interval) return;
  std::vector<double> row(profile_distances.size() * profile_points, unknown_deficit);
  for (std::size_t line = 0; line < profile_distances.size() && covers(profile_distances[line]); ++line)
    sample_line(profile_distances[line], std::span(row).subspan(line * profile_points, profile_points));
  deficits_.add(last, clock.time, row);
}

void WakeProfiles::write(double start, ResultFolder& folder) const {
  if (deficits_.empty()) return;
  const bool sampled = start >= deficits_.start() && start < deficits_.end();
  const std::vector<BinMean> means = sampled ? deficits_.between(start, deficits_.end()) : std::vector<BinMean>();
  const double diameter = simulation_.site()->reference().diameter;
  CsvText table({"distance", "offset", "deficit"});
  for (std::size_t index = 0; index < means.size(); ++index) {
    if (!std::isfinite(means[index].mean)) continue;
    table.add_row(std::array{diameter * profile_distances[index / profile_points],
                             diameter * profile_offset(index % profile_points), means[index].mean});
  }
  folder.write(file, table.text());
}

void WakeProfiles::keep(Archive& archive) {
  archive.if_present("wake_profiles", deficits_);
  if (!deficits_.empty() && deficits_.columns() != profile_distances.size() * profile_points)
    throw Archive::Foreign("it has other wake profiles");
}

}  // namespace wakeloom
