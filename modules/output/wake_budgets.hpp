#pragma once

#include <string>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/fields/box.hpp"

namespace wakeloom::modules::output {

// The time average of a velocity (m/s) and of its products.
struct VelocityMoments {
  Vec3 mean;
  Vec3 squares;   // uu, vv and ww
  Vec3 products;  // uv, vw and wu

  // `share` is this sample's of the weight so far.
  void add(const Vec3& u, double share) {
    mean += share * (u - mean);
    squares += share * (Vec3{u.x * u.x, u.y * u.y, u.z * u.z} - squares);
    products += share * (Vec3{u.x * u.y, u.y * u.z, u.z * u.x} - products);
  }

  // The mean product of two components, and their covariance, which is the Reynolds stress. Both in m^2/s^2.
  [[nodiscard]] double product(int i, int j) const { return i == j ? squares[i] : products[(i + 1) % 3 == j ? i : j]; }
  [[nodiscard]] double stress(int i, int j) const { return product(i, j) - mean[i] * mean[j]; }
  [[nodiscard]] double turbulent_energy() const { return (stress(0, 0) + stress(1, 1) + stress(2, 2)) / 2; }

  void keep(Archive& archive) { archive("mean", mean)("squares", squares)("products", products); }
};

// The averaged flow at the nodes of a box, in a WindFrame.
struct MeanFlow {
  Grid grid;
  Box nodes;
  std::vector<VelocityMoments> flow;
  std::vector<VelocityMoments> inflow;  // alone, at the same times
  bool on_ground = false;               // the lowest face
};

struct BudgetSettings {
  double density;  // kg/m^3
  double speed;    // m/s, of the wind
  double radius;   // m, of the disc that stands for a rotor downwind
  double drag;     // N, of the body along the wind
};

// A table with a row for each plane across the wind behind the body. See docs/results.md.
std::string wake_budgets(const MeanFlow& mean, const BudgetSettings& settings);

}  // namespace wakeloom::modules::output
