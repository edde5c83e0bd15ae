#pragma once

#include <vector>

#include "framework/blades/outline.hpp"
#include "framework/core/linear_algebra.hpp"

namespace wakeloom::panels {

// The integrals of log(z - point) along a straight panel: plain, and weighted by the fraction of its length. The branch
// cut runs along `cut`, which is relative to the panel's direction.
std::array<PlanePoint, 2> log_integrals(PlanePoint z, PlanePoint from, PlanePoint to, PlanePoint cut = {0, -1});

// The potential flow about a section of unit chord and its wake, by panels of linear vorticity and constant sources on
// which the stream function is constant (Drela 1989). The nodes run from the trailing edge over the suction side and
// back, and then down the wake. Speeds and mass defects are positive in that order.
class PlaneFlow {
 public:
  static constexpr int surface = 180;
  static constexpr int nodes = surface + 24;

  // A surface node's parameter for Outline::at.
  static double place(int node);

  explicit PlaneFlow(const Outline& outline);

  // Lays the wake along a streamline, unless it is `inviscid`. The angle is in rad.
  void set_angle(double angle, bool inviscid);

  [[nodiscard]] const std::vector<PlanePoint>& points() const { return points_; }
  [[nodiscard]] double gap() const {
    return std::abs((std::conj(bisector_) * (points_[0] - points_[surface - 1])).imag());
  }
  [[nodiscard]] const Eigen::VectorXd& inviscid_speeds() const { return speeds_; }
  // The derivatives of the edge velocities by the mass defects m = ue delta*. The gradient of m is the transpiration
  // velocity (Ramos-García et al. 2017, eq. 11).
  [[nodiscard]] const Eigen::MatrixXd& response() const { return response_; }

 private:
  // The strength of the panel across the trailing edge, as source - i vortex, for a unit speed there.
  [[nodiscard]] PlanePoint base_strength() const;
  // The conjugate velocity for a unit speed at each surface node.
  [[nodiscard]] Eigen::RowVectorXcd velocities(PlanePoint z) const;
  // The derivatives of the surface's velocities by the mass defects at these nodes.
  [[nodiscard]] Eigen::MatrixXd source_response(int first, int count) const;

  std::vector<PlanePoint> points_;
  PlanePoint bisector_;
  LuDecomposition factors_;
  Eigen::VectorXd speeds_;
  Eigen::MatrixXd response_;
};

}  // namespace wakeloom::panels
