#pragma once

#include "framework/bodies/site.hpp"
#include "framework/farm/farm_settings.hpp"

namespace wakeloom {

// Places the turbines of a layout, turns them into the wind, and hands them their set-points. They are the last of a
// simulation's bodies, in the layout's order. What sets it up throws KeyError.
class Farm {
 public:
  // Appends the turbines to `bodies`, on a ground at this z (m). `settings` outlives it.
  Farm(const FarmSettings& settings, double ground, std::vector<Named<Body>>& bodies);

  // These three in this order: once the inflow is attached, once there is a site of turbines that face the wind, and
  // once the states have their names and bodies.
  void face(const Inflow& inflow);
  void find_wakes(const Site& site);
  void attach(const std::deque<BodyState>& states);

  // Before the bodies move.
  void steer(const Clock& clock);

  [[nodiscard]] const FarmSettings& settings() const { return settings_; }
  [[nodiscard]] std::size_t first_body() const { return first_body_; }
  [[nodiscard]] std::span<const FarmMember> members() const { return members_; }
  [[nodiscard]] const FarmControlTraits& control() const { return control_; }
  // m, on the ground: the mean of the towers' feet.
  [[nodiscard]] Vec3 centre() const;

  void keep(Archive& archive);

 private:
  void stand(std::size_t turbine, double heading);

  const FarmSettings& settings_;
  std::size_t first_body_;
  const Inflow* inflow_ = nullptr;
  std::vector<std::shared_ptr<Body>> bodies_;
  std::vector<FarmTurbine*> turbines_;
  std::vector<FarmMember> members_;
  FarmControlTraits control_;
  std::vector<double> first_headings_;  // rad
  std::vector<YawDrive> drives_;
  std::vector<Steering> steerings_;
  std::vector<SetPoints> wanted_;
};

}  // namespace wakeloom
