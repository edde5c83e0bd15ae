#include <Eigen/LU>

#include "framework/filaments/segments.hpp"
#include "registry/steady/steady_wake.hpp"

namespace wakeloom::steady {
namespace {

// The helix that the wake prescribed settles into, in double precision and without cores. The unknowns are the
// circulations and the drift w, by which the helix is faster than the wind. The residuals are each circulation less
// that of its polar, and w less the mean axial induced velocity at the blades.
class HelicalWake final : public SteadyWake {
 public:
  explicit HelicalWake(const HelixKeys& keys) : keys_(keys) {}

  // The secant method finds the drift.
  Velocities solve(RigidRotor& rotor) override {
    const double wind = rotor.design().wind;
    loading_ = {};
    drift_ = -keys_.induction.value_or(rotor.traits().propels ? -0.2 : 0.25) * wind;
    double last_drift = 0;
    double last_residual = 0;
    for (int iteration = 0; iteration < 30; ++iteration) {
      solve_circulation(rotor);
      const double residual = drift_ - weights(rotor).dot(axial(rotor, induced_).col(0));
      if (keys_.induction || std::abs(residual) < 1e-12 * wind) return induced_;
      if (drift_ == -wind / 2 && residual > 0)
        throw InputError("the induction passes 0.5, where a rigid helix fails; use the wake bem");
      const double slope = iteration > 0 ? (residual - last_residual) / (drift_ - last_drift) : 1;
      last_drift = drift_;
      last_residual = residual;
      drift_ = std::max(-wind / 2, drift_ - residual / (slope > 0.05 ? slope : 1));
    }
    throw Diverged("the pitch of the helix did not converge");
  }

  Eigen::MatrixXd sensitivity(RigidRotor& rotor) override {
    const Index count = rotor.sections();
    const Eigen::VectorXd strengths = filament_strengths(count) * circulation_;
    // The induced velocities' partial derivatives. A filament depends only on its own edge or section.
    Eigen::MatrixXd by_parameter = Eigen::MatrixXd::Zero(3 * count, rotor.parameters());
    for (const Variable variable : variables) {
      const Eigen::MatrixXd change =
          rotor.derivative(variable, [&] { return filament_velocities(rotor, drift_); }) * strengths.asDiagonal();
      by_parameter += change.leftCols(count) * rotor.interpolation(variable, false) +
                      change.rightCols(count + 1) * rotor.interpolation(variable, true);
    }
    const double step = 1e-6 * rotor.design().wind;
    Eigen::MatrixXd by_unknown(3 * count, count + 1);
    by_unknown << influence_, (filament_velocities(rotor, drift_ + step) - filament_velocities(rotor, drift_ - step)) *
                                  strengths / (2 * step);

    LoadPartials partials(rotor, induced_);
    Eigen::MatrixXd jacobian = Eigen::MatrixXd::Identity(count + 1, count + 1);
    Eigen::MatrixXd forcing = Eigen::MatrixXd::Zero(count + 1, rotor.parameters());
    jacobian.topRows(count) -= partials.through(circulation_column, by_unknown);
    forcing.topRows(count) = partials.through(circulation_column, by_parameter) + partials.direct(circulation_column);
    if (!keys_.induction) {
      const Eigen::VectorXd shares = weights(rotor);
      const Eigen::VectorXd along = axial(rotor, induced_);
      jacobian.row(count) -= shares.transpose() * axial(rotor, by_unknown);
      forcing.row(count) = shares.transpose() * axial(rotor, by_parameter);
      // The weights of the mean change with the circulations too.
      for (Index index = 0; index < count; ++index) {
        if (circulation_[index] != 0)
          jacobian(count, index) -= shares[index] / circulation_[index] * (along[index] - drift_);
      }
    }
    return by_parameter + by_unknown * jacobian.partialPivLu().solve(forcing);
  }

 private:
  static Eigen::MatrixXd axial(const RigidRotor& rotor, const Eigen::MatrixXd& velocities) {
    const Vec3& shaft = rotor.pose().volume.axis;
    const Index count = rotor.sections();
    return shaft.x * velocities.topRows(count) + shaft.y * velocities.middleRows(count, count) +
           shaft.z * velocities.bottomRows(count);
  }

  // Of the sections in the mean induction.
  [[nodiscard]] Eigen::VectorXd weights(const RigidRotor& rotor) const {
    Eigen::VectorXd shares = circulation_.cwiseAbs();
    for (Index index = 0; index < shares.size(); ++index) shares[index] *= rotor.pose().sections[index].width;
    return shares / std::max(shares.sum(), 1e-300);
  }

  // For a unit circulation of each section: those of the bound filaments, and then of the trailed ones.
  static Eigen::MatrixXd filament_strengths(Index count) {
    Eigen::MatrixXd strengths = Eigen::MatrixXd::Zero(2 * count + 1, count);
    for (Index index = 0; index < count; ++index) {
      strengths(index, index) = strengths(count + index + 1, index) = 1;
      strengths(count + index, index) = -1;
    }
    return strengths;
  }

  // A column for each of those filaments, on all blades together.
  [[nodiscard]] Eigen::MatrixXd filament_velocities(const RigidRotor& rotor, double drift) const {
    const Pose& pose = rotor.pose();
    const Index count = rotor.sections();
    std::vector<Vec3> points(count);
    for (Index index = 0; index < count; ++index) points[index] = pose.sections[index].position - pose.volume.centre;
    Eigen::MatrixXd velocities(3 * count, 2 * count + 1);
    const std::vector<Frame> rows = rows_of_helix(rotor, drift);
    parallel_for(velocities.cols(), [&](std::size_t column) {
      std::vector<Segment> segments;
      for (std::size_t blade = 0; blade < pose.blades; ++blade) {
        const Edge* edges = pose.edges_of(blade * pose.panels);
        const auto relative = [&](const Vec3& point) { return point - pose.volume.centre; };
        if (column < pose.panels) {
          // As in a lattice, the core stands for the spread along the chord.
          segments.push_back({relative(edges[column].quarter_chord), relative(edges[column + 1].quarter_chord), 1,
                              pose.sections[column].chord / 4});
          continue;
        }
        const Edge& edge = edges[column - pose.panels];
        Vec3 last = relative(edge.quarter_chord);
        for (const Frame& row : rows) {
          const Vec3 node = row.origin + row.to_world(relative(edge.trailing_edge));
          segments.push_back({std::exchange(last, node), node, 1, 1e-9 * pose.volume.radius});
        }
      }
      std::vector<Vec3> sums(count);
      add_induced_velocity(segments, points, sums);
      for (Index index = 0; index < count; ++index) set_velocity(velocities.col(column), index, sums[index]);
    });
    return velocities;
  }

  // Where each step's trailing edge has gone, relative to the rotor's centre. The last step is cut to meet the age.
  [[nodiscard]] std::vector<Frame> rows_of_helix(const RigidRotor& rotor, double drift) const {
    const Vec3& shaft = rotor.pose().volume.axis;
    const double spin = dot(rotor.pose().sections.front().spin, shaft);
    const double step = keys_.step.value_or(rotor.longest_step(rotor.ambient()));
    const double age = keys_.age.value_or(keys_.length / rotor.design().wind);
    if (age > 1e5 * step) throw InputError("the helix would be over 100,000 steps long; lower wake.age");
    std::vector<Frame> rows(static_cast<std::size_t>(age / step) + 2);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const double time = std::min(age, static_cast<double>(row) * step);
      rows[row].origin = (rotor.design().wind + drift) * time * shaft;
      for (Vec3& axis : rows[row].axes) axis = rotated(axis, shaft, -spin * time);
    }
    return rows;
  }

  // The model's iteration finds a stable root, also in stall. Newton's method then removes its tolerance.
  void solve_circulation(RigidRotor& rotor) {
    const Index count = rotor.sections();
    influence_ = filament_velocities(rotor, drift_) * filament_strengths(count);
    Induction induction{std::vector<Vec3>(count), std::vector<Vec3>(count * count)};
    for (Index column = 0; column < count; ++column) {
      const Velocities velocities = influence_.col(column);
      for (Index row = 0; row < count; ++row) induction.influence[row * count + column] = velocity_at(velocities, row);
    }
    rotor.solve(induction, loading_);
    circulation_ = Eigen::Map<const Eigen::VectorXd>(loading_.rings.data(), count);
    const double scale = rotor.design().speed * rotor.pose().volume.radius * std::ranges::max(rotor.design().chord);
    for (int iteration = 0; iteration < 10; ++iteration) {
      induced_ = influence_ * circulation_;
      const Eigen::VectorXd residual = circulation_ - rotor.section_loads(induced_).col(circulation_column);
      if (residual.lpNorm<Eigen::Infinity>() < 1e-14 * scale) return;
      const Eigen::MatrixXd jacobian = Eigen::MatrixXd::Identity(count, count) -
                                       LoadPartials(rotor, induced_).through(circulation_column, influence_);
      circulation_ -= jacobian.partialPivLu().solve(residual);
    }
    throw Diverged("the circulation did not converge; that usually means stall, where fewer sections help");
  }

  HelixKeys keys_;
  double drift_ = 0;  // m/s
  Loading loading_;
  Eigen::VectorXd circulation_;
  Eigen::MatrixXd influence_;  // the induced velocities for a unit circulation of each section
  Velocities induced_;
};

}  // namespace

std::unique_ptr<SteadyWake> helical_wake(const HelixKeys& keys) { return std::make_unique<HelicalWake>(keys); }

}  // namespace wakeloom::steady
