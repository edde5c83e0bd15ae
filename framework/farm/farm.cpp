#include "framework/farm/farm.hpp"

#include <fmt/format.h>

namespace wakeloom {

Farm::Farm(const FarmSettings& settings, double ground, std::vector<Named<Body>>& bodies)
    : settings_(settings), first_body_(bodies.size()) {
  std::vector<RotorSize> sizes;
  for (const Named<Body>& body : settings.bodies()) {
    const Placement& row = settings.layout.turbines[bodies_.size()];
    if (std::ranges::count(bodies, row.name, &Named<Body>::name) > 0)
      throw KeyError("farm.layout",
                     fmt::format("{}: the name {} is also under bodies; change one", row.where, row.name));
    bodies.push_back(body);
    bodies_.push_back(body.module);
    turbines_.push_back(dynamic_cast<FarmTurbine*>(body.module.get()));
    members_.push_back({nullptr, {row.x, row.y, ground}, {}});
    stand(members_.size() - 1, 0);
    const BodyTraits& traits = body.module->traits();
    sizes.push_back({traits.hub_position().z, traits.diameter});
  }
  try {
    check_spacing(settings.layout, sizes);
  } catch (const InputError& error) {
    throw KeyError("farm.layout", error.what());
  }
}

void Farm::stand(std::size_t turbine, double heading) {
  under_key(FarmSettings::key_of(settings_.layout.turbines[turbine]),
            [&] { turbines_[turbine]->stand(members_[turbine].foot, heading); });
}

Vec3 Farm::centre() const {
  Vec3 sum;
  for (const FarmMember& member : members_) sum += member.foot;
  return sum / static_cast<double>(members_.size());
}

void Farm::face(const Inflow& inflow) {
  inflow_ = &inflow;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    FarmMember& member = members_[index];
    const Vec3 hub{member.foot.x, member.foot.y, bodies_[index]->traits().hub_position().z};
    inflow.background({&hub, 1}, 0, {&member.wind, 1});
    if (member.wind.x == 0 && member.wind.y == 0) member.wind = inflow.mean(hub);
    member.wind.z = 0;
    if (norm(member.wind) == 0) throw KeyError("inflow", "a farm needs a wind; give it a speed");
    stand(index, std::atan2(member.wind.y, member.wind.x));
  }
}

void Farm::find_wakes(const Site& site) {
  for (std::size_t upwind = 0; upwind < site.members().size(); ++upwind) {
    for (std::size_t index = 0; index < members_.size(); ++index) {
      const BodyTraits& traits = bodies_[index]->traits();
      if (site.distance_in_wake(upwind, traits.volume.centre, traits.diameter / 2).value_or(0) < traits.diameter / 2)
        continue;
      members_[index].waked = true;
      if (upwind >= first_body_) members_[upwind - first_body_].wakes_another = true;
    }
  }
}

// The turbines start at their first set-points.
void Farm::attach(const std::deque<BodyState>& states) {
  for (std::size_t index = 0; index < members_.size(); ++index) members_[index].state = &states[first_body_ + index];
  under_key("farm.control", [&] { control_ = settings_.control->attach(members_); });
  wanted_.resize(members_.size());
  settings_.control->update(0, members_, wanted_);
  for (std::size_t index = 0; index < members_.size(); ++index) {
    const Placement& row = settings_.layout.turbines[index];
    if (control_.limits_power && !turbines_[index]->limits_power()) {
      throw KeyError("farm.control",
                     fmt::format("limits the power, which {} cannot follow; use a disc, or a rotor with "
                                 "the controller variable_speed",
                                 row.name));
    }
    SetPoints first = wanted_[index];
    const double offset = row.yaw + std::exchange(first.yaw, 0);
    drives_.emplace_back(settings_.yaw_control, bodies_[index]->traits().diameter, members_[index].wind, offset);
    first_headings_.push_back(drives_.back().heading());
    stand(index, first_headings_.back());
    turbines_[index]->steer(steerings_.emplace_back(Steering{0, 0, first, first}));
  }
}

void Farm::steer(const Clock& clock) {
  if (clock.step == 0) return;
  for (std::size_t index = 0; index < members_.size(); ++index) {
    const Vec3 hub = bodies_[index]->traits().hub_position();
    Vec3 wind;
    inflow_->velocity({&hub, 1}, clock.time, {&wind, 1});
    drives_[index].sense(clock.length, {wind.x, wind.y, 0});
    members_[index].wind = drives_[index].wind();
  }
  std::ranges::fill(wanted_, SetPoints{});
  settings_.control->update(clock.time, members_, wanted_);
  for (std::size_t index = 0; index < members_.size(); ++index) {
    SetPoints next = wanted_[index];
    if (!std::isfinite(next.yaw + next.pitch + next.top_pitch + next.left_pitch) || !(next.power >= 0))
      throw Diverged(
          fmt::format("the farm's control gave {} a set-point that is no number", members_[index].state->name));
    drives_[index].turn(clock.length, settings_.layout.turbines[index].yaw + next.yaw);
    next.yaw = drives_[index].heading() - first_headings_[index];
    steerings_[index] = {clock.at(0), clock.time, steerings_[index].after, next};
    turbines_[index]->steer(steerings_[index]);
  }
}

void Farm::keep(Archive& archive) {
  archive("control", *settings_.control);
  for (std::size_t index = 0; index < members_.size(); ++index) {
    archive.group(fmt::format("turbine_{}", index),
                  [&](Archive& own) { own("yaw_drive", drives_[index])("steering", steerings_[index]); });
    turbines_[index]->steer(steerings_[index]);
  }
}

}  // namespace wakeloom
