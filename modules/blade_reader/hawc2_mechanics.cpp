#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "modules/blade_reader/hawc2.hpp"
#include "modules/blade_reader/hawc2_beam.hpp"

namespace wakeloom::modules::blade_reader::htc {
namespace {

// A cantilever along the body's z. A point mass short of the tip is spread around its nearest station.
Beam cantilever_of(const BodyBeam& body, const Command& user) {
  Beam beam{body.stations};
  std::vector<BeamStation>& stations = beam.stations;
  for (std::size_t index = 0; index < stations.size(); ++index) {
    stations[index].span = std::abs(body.positions[index].z - body.positions.front().z);
    if (stations[index].mass <= 0 || (index > 0 && stations[index].span <= stations[index - 1].span))
      user.fail("a blade or a tower needs a mass everywhere, and must lie along its z");
  }
  for (const PointMass& point : body.point_masses) {
    if (point.along == 1) {
      beam.tip_mass += point.mass;
      continue;
    }
    const auto nearest = std::ranges::min_element(stations, {}, [&](const BeamStation& station) {
      return std::abs(station.span / stations.back().span - point.along);
    });
    const double width = (nearest + 1 == stations.end() ? nearest : nearest + 1)->span -
                         (nearest == stations.begin() ? nearest : nearest - 1)->span;
    nearest->mass += 2 * point.mass / width;
  }
  return beam;
}

void add_blade_beam(const BodyBeam& body, const Command& link, Mechanics& found) {
  found.blade = cantilever_of(body, link);
  // The centre line is located from the pitch axis, which a beam's offsets then start at.
  found.blade.follows_blade = false;
  for (std::size_t index = 0; index < body.stations.size(); ++index) {
    const Vec3 centre{body.positions[index].y, -body.positions[index].x, 0};
    found.blade.stations[index].elastic_axis += centre;
    found.blade.stations[index].centre_of_mass += centre;
    const BeamStation& station = found.blade.stations[index];
    BeamSection& section = found.blade.sections.emplace_back(body.sections[index]);
    section.span = station.span;
    // Any point mass that the station has taken lies at the section's origin.
    section.centre = section.mass / station.mass * section.centre;
    section.mass = station.mass;
    found.blade.axis.push_back({station.span, 0, body.twists[index], centre.x, centre.y});
  }
  set_damping_ratios(body, true, found.blade);
  found.blade.coupling = body.coupling;
  const auto& [edge, flap, torsion] = body.stiffness_damping;
  if (body.mass_damping == Vec3{} && body.stiffness_damping != Vec3{})
    found.blade.damping_times = {{flap, edge, torsion, edge, flap, torsion}};
}

void add_tower_beam(const BodyBeam& body, const Placement& placement, const Command& user, Mechanics& found) {
  found.tower = cantilever_of(body, user);
  const bool flap_along_y = std::abs(placement.axes[1].y) > 0.7;
  for (BeamStation& station : found.tower.stations) {
    if (!flap_along_y) std::swap(station.flap_stiffness, station.edge_stiffness);
    station = {station.span, station.mass, station.flap_stiffness, station.edge_stiffness};
  }
  set_damping_ratios(body, flap_along_y, found.tower);
  found.tower_top = -placement.to_global(body.positions.back()).z;
}

// HAWC2 has no gearbox, so the generator's inertia is given at the rotor's speed, on the inner half of the shaft.
// Returns the masses that do not belong to the hub.
std::vector<PointMass> add_shaft(const BodyBeam& shaft, Mechanics& found) {
  std::vector<PointMass> inner;
  for (const PointMass& point : shaft.masses()) {
    (point.along < 0.5 ? found.generator_inertia : found.hub_inertia) += point.inertia.z;
    if (point.along < 0.999) {
      inner.push_back(point);
    } else {
      found.hub_mass += point.mass;
    }
  }
  double compliance = 0;
  for (std::size_t outer = 1; outer < shaft.stations.size(); ++outer) {
    const BeamStation& first = shaft.stations[outer - 1];
    const BeamStation& second = shaft.stations[outer];
    compliance += (second.span - first.span) * (1 / first.torsion_stiffness + 1 / second.torsion_stiffness) / 2;
  }
  found.shaft_stiffness = 1 / compliance;
  found.shaft_damping = shaft.stiffness_damping.z / compliance;
  return inner;
}

// The tower is the tallest body between the ground and the shaft. Those above it are the nacelle, and those between
// the shaft and a blade are the hub; both are rigid.
Mechanics read_bodies(const Command& structure, const Command& aero, Turbine& turbine) {
  const Command& link = aero.require({"link"});
  const Command& hub = aero.require({"hub_vec"});
  const std::vector<std::string> chain = chain_to(structure, link.text(2), link);
  const auto shaft = std::ranges::find(chain, lower_case(hub.text(0)));
  if (chain.end() - shaft < 2) hub.fail("the blade does not hang on this body");
  const auto beam = [&](const std::string& body) { return read_body_beam(structure, body, link); };
  const auto placed = [&](const std::string& body) { return place(structure, body, link); };
  const auto tower = std::ranges::max_element(chain.begin(), shaft, {}, [&](const std::string& body) {
    const CentreLine line(centre_line(structure, body, link));
    return placed(body).to_global(line.at(0)).z - placed(body).to_global(line.at(line.length())).z;
  });
  Mechanics found;
  add_blade_beam(beam(chain.back()), link, found);
  const Placement axle = placed(*shaft);
  Vec3 moment;
  double nacelle_mass = 0;
  for (auto body = tower == shaft ? shaft : tower + 1; body + 1 < chain.end(); ++body) {
    const Placement placement = placed(*body);
    for (const PointMass& point : body == shaft ? add_shaft(beam(*body), found) : beam(*body).masses()) {
      const Vec3 position = placement.to_global(point.position);
      if (body <= shaft) {
        nacelle_mass += point.mass;
        moment += point.mass * position;
        continue;
      }
      const double mass = turbine.blades.value_or(1) * point.mass;
      found.hub_mass += mass;
      found.hub_inertia += mass * square(norm(across(position - axle.origin, axle.axes[2])));
    }
  }
  if (tower == shaft) return found;
  const BodyBeam mast = beam(*tower);
  add_tower_beam(mast, placed(*tower), link, found);
  if (tower != chain.begin())
    turbine.account.left_out.push_back(fmt::format("the bending of what carries the tower ({})", chain.front()));
  const Vec3 arm = nacelle_mass > 0 ? moment / nacelle_mass - placed(*tower).to_global(mast.positions.back()) : Vec3{};
  const Vec3 downwind = std::copysign(1.0, axle.axes[2].y) * axle.axes[2];
  found.nacelle_mass = nacelle_mass;
  found.nacelle_centre = rotated({arm.y, arm.x, -arm.z}, {0, 0, 1}, -std::atan2(downwind.x, downwind.y));
  return found;
}

// Only HAWCStab2's block names it. The constants of a controller's library mean what that library likes.
const Command* find_gear_ratio(const Command& model) {
  const Command* found = &model;
  for (const char* name : {"hawcstab2", "operational_data", "gearratio"}) {
    if (found != nullptr) found = found->find({name});
  }
  if (found != nullptr && found->number(0) <= 0) found->fail("must be above zero");
  return found;
}

}  // namespace

// A case may bring its own tables, so a structure that cannot be read stops only a run that needs it.
void read_mechanics(const Command& model, Turbine& turbine) {
  Mechanics& found = turbine.mechanics;
  FileAccount& account = turbine.account;
  try {
    found = read_bodies(model.require({"new_htc_structure"}), model.require({"aero"}), turbine);
    account.taken.emplace_back(
        "the masses, stiffnesses and damping of the blades, the shaft and the tower (timoschenko_input)");
  } catch (const InputError& error) {
    found.blade.obstacle = error.what();
    account.left_out.push_back(fmt::format("the structure ({})", error.what()));
  }
  const Command* ratio = find_gear_ratio(model);
  if (ratio != nullptr) {
    found.gear_ratio = ratio->number(0);
    found.generator_inertia /= square(found.gear_ratio);
    account.taken.push_back(fmt::format("a gear ratio of {} ({})", found.gear_ratio, ratio->source()));
  }
  found.gear_ratio_known = ratio != nullptr;
  // Without the ratio, the generator's inertia counts with the hub's, where a ratio from the case leaves it alone.
  if (ratio == nullptr && found.shaft_stiffness > 0) {
    found.hub_inertia += std::exchange(found.generator_inertia, 0);
    found.shaft_stiffness = found.shaft_damping = 0;
    account.left_out.emplace_back("the shaft's twist, since the model has no gear ratio (gearratio)");
  }
}

}  // namespace wakeloom::modules::blade_reader::htc
