#include "modules/body/steady_rotor.hpp"

#include <fmt/format.h>
#include <limits>

namespace wakeloom::modules::body {

bool SteadyRotor::settle(const Drive& drive, const Wind& wind) {
  std::vector<Vec3> flow;
  return structure_.settle(drive, air_.loads(), [&] {
    structure_.place(drive, posture_);
    rotor_.bend(posture_, pose_);
    flow.resize(pose_.sections.size());
    wind(flow);
    add_momentum_induction(pose_, site_.ambient.fluid, flow);
    air_.fit(posture_, pose_, flow);
  });
}

bool SteadyRotor::start(const Drive& drive, SampledLoads& loads) {
  const bool found = settle(drive, [&](std::span<Vec3> wind) {
    lay_lifting_lines(pose_);
    site_.inflow->velocity(pose_.surface.points, 0, wind);
    rotor_.disturb(pose_, wind);
  });
  if (found) air_.start(posture_, pose_, loads);
  return found;
}

std::vector<CoupledMode> SteadyRotor::modes(Drive drive, double speed, const Vec3& wind) {
  drive = {{drive.foot.origin, drive.foot.axes}, {drive.yaw.value}, {drive.azimuth.value, speed}, 0, drive.pitch};
  for (Coordinate& pitch : drive.pitch) pitch = {pitch.value};
  SavedState saved;
  Archive::saving(saved)("", structure_);
  // A turning rotor has a steady state only in wind along its shaft.
  const bool settled = settle(drive, [&](std::span<Vec3> all) {
    std::ranges::fill(all, speed > 0 ? wind - across(wind, pose_.volume.axis) : wind);
  });
  const LinearAirLoads still{
      0, [](auto, auto, std::span<SectionForce> forces, auto) { std::ranges::fill(forces, SectionForce{}); }};
  std::vector<CoupledMode> found;
  if (settled) found = structure_.modes(drive, speed > 0 || norm(wind) > 0 ? air_.lagging_loads() : still);
  Archive::restoring(saved)("", structure_);
  return found;
}

std::vector<CoupledMode> SteadyRotor::modes_at_rest(const Drive& drive) { return modes(drive, 0, {}); }

BodyTable SteadyRotor::campbell_table(const Drive& drive, double highest) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  BodyTable table{"campbell", {"speed", "wind"}};
  for (int fifths = 0; fifths <= (highest > 0 ? 6 : 0); ++fifths) {
    const double speed = highest * fifths / 5;
    const Vec3 wind = (speed < drive.azimuth.rate ? speed / drive.azimuth.rate : 1) * site_.ambient.wind;
    std::vector<double>& row = table.rows.emplace_back(std::vector{speed, norm(wind)});
    for (const CoupledMode& mode : modes(drive, speed, wind)) {
      const auto& [name, frequency, damping] = mode;
      const auto column =
          static_cast<std::size_t>(std::ranges::find(table.columns, "frequency_" + name) - table.columns.begin());
      if (column == table.columns.size())
        table.columns.insert(table.columns.end(), {"frequency_" + name, "damping_" + name});
      row.resize(table.columns.size(), none);
      row[column] = frequency;
      row[column + 1] = damping;
      if (!mode.unstable() || fifths > 5) continue;
      site_.log->warn(site_.name + ".unstable",
                      fmt::format("{}: in the Campbell diagram the mode {} ({:.3g} Hz) is unstable at {:.3g} rpm, with "
                                  "a damping of {:.2g} %",
                                  site_.name, name, frequency, speed * 30 / pi, 100 * damping));
    }
  }
  for (std::vector<double>& row : table.rows) row.resize(table.columns.size(), none);
  return table;
}

}  // namespace wakeloom::modules::body
