#pragma once

#include <span>

#include "framework/interfaces/body.hpp"

namespace wakeloom {

// All the bodies of a case in their mean wind. The automatic choices follow from it, and none of its answers depends on
// the order of the bodies, or changes when the whole case is moved or turned about z.
class Site {
 public:
  struct Member {
    std::string name;
    const BodyTraits* traits;
    Vec3 wind{};  // m/s, less the body's towing
  };

  struct Waked {
    std::size_t upwind;
    std::size_t downwind;
    double distance;  // m
  };

  // The largest rotor or, without one, the largest wing or hull. Among equals, the foremost along the shafts.
  static std::size_t choose_reference(std::span<const Member> members);

  // `named` says that the case chose the reference, whose diameter then sets the resolution alone.
  Site(std::vector<Member> members, std::size_t reference, bool named);

  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  [[nodiscard]] std::size_t reference_index() const { return reference_; }
  [[nodiscard]] bool named() const { return named_; }
  [[nodiscard]] const BodyTraits& reference() const { return *members_[reference_].traits; }

  // The length (m) that an automatic mesh resolves: the largest diameter or span, but at most 1.5 of the smallest
  // rotor's diameters.
  [[nodiscard]] double resolved_diameter() const;

  // Of the wake (m/s). It is the wind's, unless a rotor blows faster: without wind, a diameter in so many revolutions.
  [[nodiscard]] double speed(double revolutions_per_diameter = 2.5) const;
  // Whether it does. The wake may then leave either way along `direction`.
  [[nodiscard]] bool hovers() const { return speed() > norm(members_[reference_].wind); }
  [[nodiscard]] const Vec3& direction() const { return direction_; }

  // Positions (m) along that direction.
  [[nodiscard]] double along(const Vec3& point) const { return dot(point, direction_); }
  [[nodiscard]] double foremost() const;
  [[nodiscard]] double last() const;
  // Where each wake is so many of its body's diameters long.
  [[nodiscard]] double behind_all(double diameters) const;

  // The time (s) from the foremost body to there. In still air the diameters take so many revolutions. Infinite if
  // nothing carries the wake.
  [[nodiscard]] double time_to_travel(double diameters, double revolutions) const;

  // How far (m) a disc of this radius (m) lies behind a body, if it meets that body's wake.
  [[nodiscard]] std::optional<double> distance_in_wake(std::size_t body, const Vec3& centre, double radius) const;
  // The pair of bodies, one in the other's wake, that lie farthest apart.
  [[nodiscard]] std::optional<Waked> farthest_waked() const;
  // The farthest of some points behind a body, in or near its wake (m); 0 if there is none.
  [[nodiscard]] double farthest_behind(std::size_t body, std::span<const Vec3> points) const;
  // The same for all bodies, as a position along the direction; at least that of the last body.
  [[nodiscard]] double farthest_along(std::span<const Vec3> points) const;

 private:
  [[nodiscard]] bool sheds(const Member& member) const;

  std::vector<Member> members_;
  std::size_t reference_;
  bool named_;
  Vec3 direction_;
};

}  // namespace wakeloom
