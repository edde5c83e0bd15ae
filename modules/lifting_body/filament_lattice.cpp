#include <algorithm>

#include "framework/core/errors.hpp"
#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"
#include "framework/parameters/module.hpp"
#include "modules/lifting_body/lattice_wake.hpp"
#include "modules/lifting_body/lifting_line.hpp"
#include "modules/lifting_body/stagger.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

struct FilamentLatticeParams : LineParams {
  int rows{};
  std::optional<double> camber;
  double camber_position{};
  bool viscous_correction{};

  void declare(Schema& schema) {
    schema.add("chordwise_panels", rows, {.default_value = "4", .range = {2, 32}, .help = "Of equal length."});
    schema.add("camber", camber,
               {.default_value = "auto",
                .range = {-0.2, 0.2},
                .help = "The mean line's height over the chord. auto gives each section its polar's lift at 0 deg."});
    schema.add(
        "camber_position", camber_position,
        {.default_value = "0.5", .range = {0.1, 0.9}, .help = "Where it is highest, as in NACA's four-digit series."});
    schema.add(
        "viscous_correction", viscous_correction,
        {.default_value = "true", .help = "Makes each section's lift and drag those of its polar, stall included."});
    declare_polar_keys(schema);
    schema.without_effect({"camber_position"}, [this] { return camber == 0.0; }, "without camber");
    schema.without_effect(
        {"dynamic_stall", "tolerance", "iterations"}, [this] { return !viscous_correction; },
        "without viscous_correction");
  }
};

// The vortex-lattice method (Katz and Plotkin 2001). Each panel has its bound filament at a quarter of its length, and
// its collocation point at three quarters. Camber only tilts the normals there.
//
// The viscous correction gives each strip of panels a uniform transpiration velocity. It is chosen so that the strip's
// lift is the polar's at the effective angle of attack: the angle that would give a thin airfoil without transpiration
// the same circulation. That angle is linear in the strips' circulations, so the problem is a lifting line's with
// another influence matrix, and is solved as one.
class FilamentLattice final : public LiftingBody {
 public:
  explicit FilamentLattice(const FilamentLatticeParams& params)
      : params_(params), rows_(params.rows), line_(make_lifting_line(params)) {
    Eigen::MatrixXd downwash(params.rows, params.rows);
    Eigen::VectorXd upwash(params.rows);
    for (int row = 0; row < params.rows; ++row) {
      const double to_crest = params.camber_position - chord_fraction(row, 0.75);
      slopes_.push_back(2 * to_crest / square(to_crest > 0 ? params.camber_position : 1 - params.camber_position));
      bound_fractions_.push_back(chord_fraction(row, 0.25));
      upwash[row] = -slopes_.back();
      for (int bound = 0; bound < params.rows; ++bound)
        downwash(row, bound) = 1 / (2 * (chord_fraction(row, 0.75) - chord_fraction(bound, 0.25)));
    }
    camber_angle_ = LuDecomposition(downwash).solve(upwash).sum();
  }

  [[nodiscard]] ModelTraits traits() const override {
    return {.follows_polars = false, .uses_polars = params_.viscous_correction};
  }

  void check(const Pose& pose, const Vec3& /*wind*/) const override {
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      if (pose.sections[index].chord > 0 && pose.edges_of(index)[0].chord + pose.edges_of(index)[1].chord > 0) continue;
      throw KeyError("", "a lattice needs a chord at every section; remove the stations without one");
    }
    constexpr std::size_t most_rings = 6000;  // whose influence takes 2 GB
    if (pose.rings() > most_rings) {
      throw KeyError("chordwise_panels", "a body can have 6000 panels in all; use fewer of these, or fewer sections");
    }
  }

  ModelCost attach(const Pose& pose) override {
    histories_.resize(pose.sections.size());
    return {};
  }

  void lay_surface(Pose& pose) const override {
    Surface& surface = pose.surface;
    surface.rows = rows_;
    surface.corners.clear();
    for (std::size_t blade = 0; blade < pose.blades; ++blade) {
      for (std::size_t line = 0; line <= rows_; ++line) {
        for (const Edge& edge : std::span(pose.edges_of(blade * pose.panels), pose.panels + 1)) {
          surface.corners.push_back(edge.on_chord(std::min(1.0, chord_fraction(line, 0.25))));
        }
      }
    }
    surface.points.resize(2 * pose.rings());
    surface.velocities.resize(2 * pose.rings());
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& section = pose.sections[index];
      for (std::size_t row = 0; row < rows_; ++row) {
        for (const auto& [first, place] : {std::pair{std::size_t{0}, 0.25}, {pose.rings(), 0.75}}) {
          const std::size_t point = first + pose.ring(index, row);
          surface.points[point] = pose.on_chord(index, chord_fraction(row, place));
          surface.velocities[point] = section.velocity + cross(section.spin, surface.points[point] - section.position);
        }
      }
    }
  }

  bool solve(const BladeFlow& flow, Loading& loading) override {
    last_rings_ = loading.rings;
    lay_strips(flow);
    for (std::size_t index = 0; index < histories_.size(); ++index)
      histories_[index].start_from(strips_.sections[index].handedness() * loading.sections[index].circulation);
    find_responses(flow);
    const auto count = static_cast<Index>(strips_.sections.size());
    Eigen::VectorXd transpirations = Eigen::VectorXd::Zero(count);
    const bool converged = !params_.viscous_correction || find_transpirations(flow, loading, transpirations);
    Eigen::VectorXd::Map(loading.rings.data(), responses_.rows()) =
        responses_.col(count) + matrix_vector_product(responses_.leftCols(count), transpirations);
    find_loads(flow, transpirations, loading);
    for (std::size_t index = 0; index < histories_.size(); ++index) {
      histories_[index].add(ShedHistory::travel(flow, index),
                            strips_.sections[index].handedness() * loading.sections[index].circulation);
    }
    return converged;
  }

  void keep(Archive& archive) override { archive.if_present("shed_vorticity", std::span(histories_)); }

 private:
  // The fraction of the chord at a place along a row's panel.
  [[nodiscard]] double chord_fraction(std::size_t row, double place) const {
    return (static_cast<double>(row) + place) / static_cast<double>(rows_);
  }

  // At a share of a strip's chord.
  [[nodiscard]] LatticeUpwash shed_upwash(const BladeFlow& flow, std::size_t index, double place) const {
    const Section& strip = strips_.sections[index];
    const double chord = chords_[index] * norm(cross(strip.chordwise, strip.spanwise));
    return lattice_upwash(histories_[index], (1 - place) * chord, ShedHistory::travel(flow, index),
                          chord / static_cast<double>(rows_), flow.induction.newest[index][1].core_radius);
  }

  // The sections with their axes along the true chord, which on a swept blade is not at right angles to the span.
  void lay_strips(const BladeFlow& flow) {
    const Pose& pose = flow.pose;
    strips_.sections = pose.sections;
    cambers_.resize(pose.sections.size());
    chords_.resize(pose.sections.size());
    chordwise_flow_.assign(pose.sections.size(), Vec3{});
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      Section& strip = strips_.sections[index];
      const double handedness = strip.handedness();
      const Vec3 chord = pose.on_chord(index, 1) - pose.on_chord(index, 0);
      chords_[index] = norm(chord);
      strip.chordwise = normalised(chord);
      strip.normal = handedness * normalised(cross(strip.chordwise, strip.spanwise));
      for (std::size_t row = 0; row < rows_; ++row) {
        const std::size_t point = pose.ring(index, row);
        const double speed = dot(flow.onset[point] + flow.induction.at(point, last_rings_), strip.chordwise);
        chordwise_flow_[index] += speed / static_cast<double>(rows_) * strip.chordwise;
      }
      const double reynolds_number =
          norm(flow.onset[pose.ring(index, 0)]) * strip.chord / std::max(flow.fluid.kinematic_viscosity, 1e-30);
      cambers_[index] = params_.camber.value_or(strip.polar->at(0, reynolds_number).lift / (2 * pi * camber_angle_));
    }
  }

  // The rings' circulation for a unit transpiration through each strip and, in the last column, without any.
  void find_responses(const BladeFlow& flow) {
    const std::size_t rings = flow.pose.rings();
    const auto count = static_cast<Index>(strips_.sections.size());
    Eigen::MatrixXd influence(rings, rings);
    Eigen::MatrixXd right_sides = Eigen::MatrixXd::Zero(influence.rows(), count + 1);
    for (Index index = 0; index < count; ++index) {
      const Section& strip = strips_.sections[index];
      for (std::size_t row = 0; row < rows_; ++row) {
        const auto ring = static_cast<Index>(flow.pose.ring(index, row));
        const std::size_t point = rings + ring;
        const Vec3 normal = strip.normal - cambers_[index] * slopes_[row] * strip.chordwise;
        for (Index other = 0; other < influence.cols(); ++other) {
          influence(ring, other) = dot(normal, flow.induction.influence[point * rings + other]);
        }
        const LatticeUpwash shed = shed_upwash(flow, index, chord_fraction(row, 0.75));
        influence(ring, static_cast<Index>(flow.pose.ring(index, rows_ - 1))) += strip.handedness() * shed.slope;
        right_sides(ring, index) = -1;
        right_sides(ring, count) = -dot(normal, flow.onset[point] + flow.induction.base[point]) - shed.constant;
      }
    }
    responses_ = solve_overwriting(influence, right_sides);
  }

  // The onset flow normal to a thin airfoil of this strip's camber that has this circulation and transpiration.
  [[nodiscard]] double normal_velocity(std::size_t index, double circulation, double transpiration) const {
    const Section& strip = strips_.sections[index];
    return strip.handedness() * circulation / (pi * chords_[index]) - transpiration -
           cambers_[index] * camber_angle_ * dot(chordwise_flow_[index], strip.chordwise);
  }

  bool find_transpirations(const BladeFlow& flow, Loading& loading, Eigen::VectorXd& transpirations) {
    const Index count = transpirations.size();
    Eigen::MatrixXd shed(count, count + 1);
    for (Index index = 0; index < count; ++index) {
      shed.row(index) = responses_.row(static_cast<Index>(flow.pose.ring(index, rows_ - 1)));
    }
    const Eigen::MatrixXd transpiration_by_circulation = LuDecomposition(shed.leftCols(count)).inverse();
    const Eigen::VectorXd transpiration_at_zero = -matrix_vector_product(transpiration_by_circulation, shed.col(count));
    Induction induction;
    for (Index index = 0; index < count; ++index) {
      const Vec3& normal = strips_.sections[index].normal;
      const double without = normal_velocity(index, 0, transpiration_at_zero[index]);
      induction.base.push_back(without * normal);
      for (Index other = 0; other < count; ++other) {
        const double with = normal_velocity(index, other == index ? 1 : 0,
                                            transpiration_at_zero[index] + transpiration_by_circulation(index, other));
        induction.influence.push_back((with - without) * normal);
      }
    }
    Loading strips{loading.sections, {}, loading.memories};
    const bool converged = line_->solve({strips_, chordwise_flow_, induction, flow.fluid, flow.step}, strips);
    transpirations = transpiration_at_zero + matrix_vector_product(transpiration_by_circulation,
                                                                   Eigen::VectorXd::Map(strips.rings.data(), count));
    loading.sections = strips.sections;
    loading.memories = strips.memories;
    return converged;
  }

  // The Kutta-Joukowski force on each filament, the unsteady Bernoulli term, and the polar's drag.
  void find_loads(const BladeFlow& flow, const Eigen::VectorXd& transpirations, Loading& loading) const {
    const Pose& pose = flow.pose;
    std::vector<double> stagger;
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& strip = strips_.sections[index];
      const std::size_t panel = index % pose.panels;
      if (panel == 0) stagger = stagger_correction(pose, index / pose.panels, bound_fractions_, loading.rings);
      const double lifting = strip.handedness() * loading.rings[pose.ring(index, rows_ - 1)];
      Vec3 force = stagger[panel] * strip.chordwise;
      double ahead = 0;
      for (std::size_t row = 0; row < rows_; ++row) {
        const std::size_t ring = pose.ring(index, row);
        const double circulation = loading.rings[ring];
        const LatticeUpwash shed = shed_upwash(flow, index, bound_fractions_[row]);
        const Vec3 velocity = flow.onset[ring] + flow.induction.at(ring, loading.rings) +
                              (shed.constant + shed.slope * lifting) * strip.normal;
        const Vec3* front =
            &pose.surface.corners[(index / pose.panels * (rows_ + 1) + row) * (pose.panels + 1) + panel];
        const Vec3* back = front + pose.panels + 1;
        // A leg's force is shared between the strips on its two sides.
        const double inner = panel == 0 ? -circulation : (loading.rings[ring - 1] - circulation) / 2;
        const double outer = panel + 1 == pose.panels ? circulation : (circulation - loading.rings[ring + 1]) / 2;
        force += cross(velocity, (circulation - ahead) * (front[1] - front[0]) + inner * (back[0] - front[0]) +
                                     outer * (back[1] - front[1]));
        force += (circulation - last_rings_[ring]) / flow.step / 2 * cross(back[0] - front[1], back[1] - front[0]);

        ahead = circulation;
      }
      SectionLoad& load = loading.sections[index];
      const double chordwise = dot(chordwise_flow_[index], strip.chordwise);
      const double normal = normal_velocity(index, ahead, transpirations[static_cast<Index>(index)]);
      const double speed = std::hypot(chordwise, normal);
      if (!params_.viscous_correction) {
        load = {};
        load.angle_of_attack = std::atan2(normal, chordwise);
        load.lift_coefficient = speed > 0 ? 2 * strip.handedness() * ahead / (strip.chord * speed) : 0;
      }
      const double area = strip.chord * norm(cross(strip.chordwise, strip.spanwise));  // for a metre of width
      load.circulation = ahead;
      load.force = flow.fluid.density * (force / strip.width + area * load.drag_coefficient * speed / 2 *
                                                                   (chordwise_flow_[index] + normal * strip.normal));
    }
  }

  FilamentLatticeParams params_;
  std::size_t rows_;
  std::vector<double> slopes_;           // at each row's control point, of a mean line of unit height
  std::vector<double> bound_fractions_;  // of the chord, at each row's filament
  double camber_angle_ = 0;              // rad: the angle of attack that gives a flat section that line's lift
  std::unique_ptr<LiftingBody> line_;
  Pose strips_;
  std::vector<double> chords_;  // m, of the panels, whose straight edges cut a curved outline short
  std::vector<double> cambers_;
  std::vector<Vec3> chordwise_flow_;  // m/s, the flow along each strip's chord
  std::vector<double> last_rings_;
  Eigen::MatrixXd responses_;
  std::vector<ShedHistory> histories_;  // of each strip
};

}  // namespace

Module filament_lattice() {
  return describe<LiftingBody, FilamentLattice, FilamentLatticeParams>(
      "filament_lattice",
      "A thin cambered surface of vortex rings, corrected by the polars: for swept and stubby blades.");
}

}  // namespace wakeloom::modules::lifting_body
