#pragma once

#include <memory>

#include "framework/interfaces/inflow.hpp"

namespace wakeloom {

// An inflow that does not cross the ground. Unless it sees to that itself, its vertical velocity fades out within a
// layer above it. Below it, the flow is the mirror image of that above.
class GroundedInflow final : public Inflow {
 public:
  // Both in m.
  GroundedInflow(std::shared_ptr<Inflow> open, double ground, double layer)
      : open_(std::move(open)), ground_(ground), layer_(layer) {}

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    ask(&Inflow::velocity, points, time, velocity);
  }
  void resolved_velocity(const Grid& grid, double time, Block& block) const override;
  void background(std::span<const Vec3> points, double time, std::span<Vec3> result) const override {
    ask(&Inflow::background, points, time, result);
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override {
    const Vec3 open = open_->mean(above(point));
    return {open.x, open.y, 0};
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] bool steady() const override { return open_->steady(); }
  [[nodiscard]] bool follows_ground() const override { return true; }
  [[nodiscard]] std::optional<TableSpan> table() const override { return open_->table(); }

  [[nodiscard]] double bytes() const override { return open_->bytes(); }
  void keep(Archive& archive) override { open_->keep(archive); }

 private:
  [[nodiscard]] Vec3 above(const Vec3& point) const {
    return {point.x, point.y, ground_ + std::abs(point.z - ground_)};
  }

  // What multiplies the vertical velocity at the point above.
  [[nodiscard]] double vertical_share(double z) const;
  void ask(decltype(&Inflow::velocity) method, std::span<const Vec3> points, double time, std::span<Vec3> result) const;

  std::shared_ptr<Inflow> open_;
  double ground_;
  double layer_;
};

}  // namespace wakeloom
