#include "modules/lifting_body/lifting_line.hpp"

#include "framework/parameters/module.hpp"
#include "modules/lifting_body/dense_solver.hpp"
#include "modules/lifting_body/thin_airfoil.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// The flow in the plane of one section.
struct SectionFlow {
  double chordwise = 0;  // m/s
  double normal = 0;
  double speed = 0;
  double angle_of_attack = 0;            // rad, at the quarter chord; sets the directions of lift and drag
  double effective_angle_of_attack = 0;  // at three quarters; sets their size
  double virtual_incidence = 0;          // that less the angle at mid-chord, from flow curvature
  Coefficients coefficients;
  double travel = 0;  // the step in reduced time, 2 U dt / c
  ThinAirfoilStep unsteady;
  DynamicStall::State stall{};
};

double reynolds_number_of(const Section& section, const Fluid& fluid, double speed) {
  return fluid.kinematic_viscosity > 0 ? speed * section.chord / fluid.kinematic_viscosity : infinity;
}

// Solves circulation = chord * speed * cl / 2 at all sections (van Garrel 2003).
//
// Newton's method converges in attached flow. Past stall there are several roots, some of them unstable, so a negative
// lift slope enters the Jacobian as zero. Stalled sections then follow a damped fixed-point iteration, which converges
// only to a stable root, near the last step's. It can cycle at a narrow section whose own induction reverses its flow.
// The fallback is non-linear Gauss-Seidel iteration with bisection, which cannot.
class LiftingLine final : public LiftingBody {
 public:
  explicit LiftingLine(LineParams params) : params_(std::move(params)) {}

  bool solve(const BladeFlow& flow, Loading& loading) override {
    const Pose& pose = flow.pose;
    const Induction& induction = flow.induction;
    const std::span loads(loading.sections);
    const auto count = static_cast<Index>(loads.size());
    flows_.resize(loads.size());
    circulation_.resize(count);
    residual_.resize(count);
    double scale = 0;
    for (Index row = 0; row < count; ++row) {
      circulation_[row] = loads[row].circulation;
      scale =
          std::max(scale, pose.sections[row].chord * std::max(norm(flow.onset[row]), norm(induction.base[row])) / 2);
    }
    start_step(flow, loading);
    const auto update = [&] { return update_flows(flow, loading.memories); };
    double error = update();
    double least_error = error;
    best_ = circulation_;
    double damping = 1;
    double last_newton_error = infinity;
    for (int iteration = 0; iteration < params_.iterations && error > params_.tolerance * scale; ++iteration) {
      if (iteration < damped_iterations) {
        find_newton_step(pose, induction, false);
        circulation_ -= damping * step_limit(pose, induction) * change_;
        const double last = std::exchange(error, update());
        damping = error < last ? std::min(1.0, 1.5 * damping) : std::max(0.25, damping / 2);
      } else if (const auto after = try_newton_step(flow, loading.memories, std::min(error, last_newton_error) / 2)) {
        error = last_newton_error = *after;
      } else {
        last_newton_error *=
            1.1;  // Newton steps must improve on the last one, or they could cycle; this lets them retry
        for (int sweep = 0; sweep < 4; ++sweep)
          gauss_seidel_sweep(flow, loading.memories, params_.tolerance * scale / 4);
        error = update();
      }
      if (error < least_error) {
        least_error = error;
        best_ = circulation_;
      }
    }
    if (error != least_error) {
      circulation_ = best_;
      error = update();
    }
    write_loads(flow, loading);
    loading.rings.assign(circulation_.begin(), circulation_.end());
    return error <= params_.tolerance * scale;
  }

 private:
  // After so many, the fallback takes over.
  static constexpr int damped_iterations = 20;

  // Gauss-Seidel sweeps converge slowly near the root. This tries a Newton step with the exact Jacobian, and keeps it
  // if the error is then below the target.
  std::optional<double> try_newton_step(const BladeFlow& flow, std::span<const SectionMemory> memories,
                                        double target_error) {
    find_newton_step(flow.pose, flow.induction, true);
    if (!change_.allFinite()) return std::nullopt;
    const Eigen::VectorXd before = circulation_;
    circulation_ -= step_limit(flow.pose, flow.induction) * change_;
    if (const double after = update_flows(flow, memories); after < target_error) return after;
    circulation_ = before;
    return std::nullopt;
  }

  static Vec3 induced(const Induction& induction, Index row, const Eigen::VectorXd& circulation) {
    Vec3 velocity;
    if (induction.influence.empty()) return velocity;
    const Vec3* influence = &induction.influence[row * circulation.size()];
    for (Index column = 0; column < circulation.size(); ++column) velocity += circulation[column] * influence[column];
    return velocity;
  }

  // A wake that sheds nothing starts from steady flow, and any other from rest.
  void start_step(const BladeFlow& blades, const Loading& loading) {
    for (Index row = 0; row < circulation_.size(); ++row) {
      const Section& section = blades.pose.sections[row];
      const Vec3 velocity = velocity_at(blades, row);
      SectionFlow& flow = flows_[row];
      flow.travel = std::clamp(
          2 * blades.step * norm(across(velocity, section.spanwise)) / std::max(section.chord, 1e-30), 1e-6, 1e6);
      const bool first = loading.memories.empty();
      flow.unsteady = params_.unsteady && (blades.shed_wake || !first)
                          ? ThinAirfoilStep(first ? SectionMemory{} : loading.memories[row], circulation_[row],
                                            flow.travel, blades.shed_wake)
                          : ThinAirfoilStep();
      if (!params_.unsteady || blades.shed_wake || first || !params_.dynamic_stall->lags()) continue;
      const UnsteadyConstants own =
          section.polar->unsteady(reynolds_number_of(section, blades.fluid, norm(across(velocity, section.spanwise))));
      flow.unsteady = ThinAirfoilStep::indicial(own, circulation_[row], flow.travel).value_or(flow.unsteady);
    }
  }

  void find_coefficients(const Section& section, const Fluid& fluid, const DynamicStall::State* last,
                         SectionFlow& flow) const {
    const double reynolds_number = reynolds_number_of(section, fluid, flow.speed);
    const auto at = [&](double angle) {
      return params_.dynamic_stall->at(section, {angle, reynolds_number, flow.travel, flow.virtual_incidence}, last,
                                       flow.stall);
    };
    if (!params_.dynamic_stall->lags()) {
      flow.coefficients = at(flow.effective_angle_of_attack);
      return;
    }
    constexpr double perturbation = 1e-5;  // rad
    const double higher = at(flow.effective_angle_of_attack + perturbation).lift;
    flow.coefficients = at(flow.effective_angle_of_attack);
    flow.coefficients.lift_slope = (higher - flow.coefficients.lift) / perturbation;
  }

  [[nodiscard]] Vec3 velocity_at(const BladeFlow& blades, Index row) const {
    return blades.onset[row] + blades.induction.base[row] + induced(blades.induction, row, circulation_);
  }

  // Returns the section's residual.
  double update_flow(const BladeFlow& blades, std::span<const SectionMemory> memories, Index row, const Vec3& velocity,
                     double circulation) {
    const Section& section = blades.pose.sections[row];
    SectionFlow& flow = flows_[row];
    flow.chordwise = dot(velocity, section.chordwise);
    flow.normal = dot(velocity, section.normal);
    flow.speed = std::hypot(flow.chordwise, flow.normal);
    flow.angle_of_attack = std::atan2(flow.normal, flow.chordwise);
    const double pitching_upwash = params_.unsteady ? dot(section.spin, section.nose_up()) * section.chord / 2 : 0;
    flow.effective_angle_of_attack = std::atan2(flow.normal + pitching_upwash, flow.chordwise);
    if (params_.dynamic_stall->lags())
      flow.virtual_incidence =
          flow.effective_angle_of_attack - std::atan2(flow.normal + pitching_upwash / 2, flow.chordwise);
    find_coefficients(section, blades.fluid, memories.empty() ? nullptr : &memories[row].stall, flow);
    const double steady = section.handedness() * section.chord / 2 * flow.speed * flow.coefficients.lift;
    return circulation - flow.unsteady.response() * steady - flow.unsteady.history_term();
  }

  // Returns the largest residual.
  double update_flows(const BladeFlow& blades, std::span<const SectionMemory> memories) {
    for (Index row = 0; row < circulation_.size(); ++row)
      residual_[row] = update_flow(blades, memories, row, velocity_at(blades, row), circulation_[row]);
    return residual_.lpNorm<Eigen::Infinity>();
  }

  // Moves each section in turn to the nearest root in the direction of fixed-point iteration, which is a stable one.
  void gauss_seidel_sweep(const BladeFlow& blades, std::span<const SectionMemory> memories, double tolerance) {
    for (Index row = 0; row < circulation_.size(); ++row) {
      const Vec3 velocity = velocity_at(blades, row);
      const std::vector<Vec3>& influence = blades.induction.influence;
      const Vec3 own = influence.empty() ? Vec3{} : influence[row * (circulation_.size() + 1)];
      const auto residual = [&](double change) {
        return update_flow(blades, memories, row, velocity + change * own, circulation_[row] + change);
      };
      const double first = residual(0);
      if (!(std::abs(first) > tolerance)) continue;
      double near = 0;
      double far = -first / (1 + pi * blades.pose.sections[row].chord * norm(own));
      for (int tries = 0; tries < 60 && residual(far) * first > 0; ++tries) near = std::exchange(far, 1.5 * far);
      for (int halving = 0; halving < 10; ++halving)
        (residual((near + far) / 2) * first > 0 ? near : far) = (near + far) / 2;
      circulation_[row] += (near + far) / 2;
    }
  }

  void find_newton_step(const Pose& pose, const Induction& induction, bool exact_jacobian) {
    const Index count = circulation_.size();
    if (induction.influence.empty()) {
      change_ = residual_;
      return;
    }
    jacobian_.setIdentity(count, count);
    for (Index row = 0; row < count; ++row) {
      const Section& section = pose.sections[row];
      const SectionFlow& flow = flows_[row];
      if (flow.speed == 0) continue;
      const Vec3 sensitivity =
          flow.unsteady.response() * section.handedness() * section.chord / 2 *
          (flow.coefficients.lift * drag_direction(section, flow) +
           (exact_jacobian ? flow.coefficients.lift_slope : std::max(0.0, flow.coefficients.lift_slope)) *
               lift_direction(section, flow));
      for (Index column = 0; column < count; ++column) {
        jacobian_(row, column) -= dot(sensitivity, induction.influence[row * count + column]);
      }
    }
    solver_.solve(jacobian_, residual_, change_);
  }

  // The fraction of the step that changes no angle of attack by more than a few degrees, so that none jumps across
  // stall.
  [[nodiscard]] double step_limit(const Pose& pose, const Induction& induction) const {
    constexpr double largest_angle_change = 4 * degree;
    double angle_change = largest_angle_change;
    // Where the flow all but stops, its direction means little, and must not hold back the other sections.
    const double slowest = 0.1 * std::ranges::max(flows_, {}, &SectionFlow::speed).speed;
    for (Index row = 0; row < change_.size(); ++row) {
      const SectionFlow& flow = flows_[row];
      if (flow.speed == 0 || (flow.coefficients.lift == 0 && flow.coefficients.lift_slope == 0)) continue;
      angle_change = std::max(
          angle_change, std::abs(dot(induced(induction, row, change_), lift_direction(pose.sections[row], flow))) /
                            std::max(flow.speed, slowest));
    }
    return largest_angle_change / angle_change;
  }

  static Vec3 drag_direction(const Section& section, const SectionFlow& flow) {
    return std::cos(flow.angle_of_attack) * section.chordwise + std::sin(flow.angle_of_attack) * section.normal;
  }
  static Vec3 lift_direction(const Section& section, const SectionFlow& flow) {
    return std::cos(flow.angle_of_attack) * section.normal - std::sin(flow.angle_of_attack) * section.chordwise;
  }

  void write_loads(const BladeFlow& blades, Loading& loading) const {
    const bool first = loading.memories.empty();
    loading.memories.resize(flows_.size());
    for (Index row = 0; row < circulation_.size(); ++row) {
      const Section& section = blades.pose.sections[row];
      const SectionFlow& flow = flows_[row];
      SectionMemory& memory = loading.memories[row];
      memory.stall = flow.stall;
      const double pressure = blades.fluid.density / 2 * square(flow.speed) * section.chord;  // N/m
      // The shed vorticity's downwash reduces the lift and tilts it back.
      const double circulation_deficit = section.handedness() * flow.unsteady.finish(circulation_[row], memory);
      const double downwash = pressure > 0 ? circulation_deficit / (pi * section.chord * flow.speed) : 0;  // rad
      const double lift = flow.coefficients.lift - 2 * pi * downwash;
      const double drag = flow.coefficients.drag + lift * std::sin(downwash);
      SectionLoad& load = loading.sections[row];
      load = {.circulation = circulation_[row],
              .angle_of_attack = flow.effective_angle_of_attack,
              .lift_coefficient = lift,
              .drag_coefficient = drag,
              .force = pressure * (lift * lift_direction(section, flow) + drag * drag_direction(section, flow)),
              .moment_coefficient = flow.coefficients.moment,
              .moment = pressure * section.chord * flow.coefficients.moment};
      if (params_.unsteady) add_apparent_mass(section, blades.onset[row], blades, first, memory, load);
    }
  }

  LineParams params_;
  std::vector<SectionFlow> flows_;
  Eigen::VectorXd circulation_;
  Eigen::VectorXd best_;
  Eigen::VectorXd residual_;

  Eigen::VectorXd change_;
  Eigen::MatrixXd jacobian_;
  DenseSolver solver_;
};

}  // namespace

std::unique_ptr<LiftingBody> make_lifting_line(const LineParams& params) {
  return std::make_unique<LiftingLine>(params);
}

Module lifting_line() {
  return describe<LiftingBody, LiftingLine, LineParams>(
      "lifting_line", "The non-linear lifting line with tabulated polars (van Garrel 2003).");
}

}  // namespace wakeloom::modules::lifting_body
