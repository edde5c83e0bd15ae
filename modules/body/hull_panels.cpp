#include "modules/body/hull_panels.hpp"

#include "framework/core/frame.hpp"
#include "framework/core/linear_algebra.hpp"
#include "framework/panels/panel_grid.hpp"
#include "framework/panels/potential_history.hpp"

namespace wakeloom::modules::body {
namespace {

// To the wake and other bodies it is the vortex rings that leave the fluid inside at rest. A last row of rings without
// circulation lies at the tail, so nothing is shed.
class HullPanels final : public LiftingBody {
 public:
  explicit HullPanels(std::vector<std::array<double, 2>> profile)
      : profile_(std::move(profile)), grid_{profile_.size() - 1, 0, true} {}

  [[nodiscard]] ModelTraits traits() const override { return {.follows_polars = false, .uses_polars = false}; }

  ModelCost attach(const Pose& pose) override {
    const std::vector<Vec3> all = nodes({}, pose.panels);
    for (std::size_t strip = 0; strip < pose.panels; ++strip)
      grid_.add_strip(std::span(all).subspan(strip * profile_.size()), 0.5);
    const auto pairs = square(static_cast<double>(grid_.panels.size()));
    return {3 * sizeof(double) * pairs, 1e-10 * pairs * (2000 + 3 * std::sqrt(pairs)), 3e-8 * pairs};
  }

  void lay_surface(Pose& pose) const override {
    const Frame frame = frame_of(pose);
    const std::vector<Vec3> all = nodes(frame, pose.panels);
    const auto corner = [&](std::size_t line, std::size_t edge) {
      return all[edge * profile_.size() + std::min(line, grid_.run)];
    };
    Surface& surface = pose.surface = {profile_.size(), {}, {}, {}};
    for (std::size_t line = 0; line <= surface.rows; ++line) {
      for (std::size_t edge = 0; edge <= pose.panels; ++edge) {
        surface.corners.push_back(corner(line, edge) +
                                  (line == surface.rows ? profile_.back()[1] * frame.axes[0] : Vec3{}));
        if (line == surface.rows || edge == pose.panels) continue;
        surface.points.push_back(
            (corner(line, edge) + corner(line + 1, edge) + corner(line, edge + 1) + corner(line + 1, edge + 1)) / 4);
        const Section& section = pose.sections[edge];
        surface.velocities.push_back(section.velocity + cross(section.spin, surface.points.back() - section.position));
      }
    }
  }

  bool solve(const BladeFlow& flow, Loading& loading) override {
    const Pose& pose = flow.pose;
    const std::size_t count = grid_.panels.size();
    if (response_.size() == 0) {
      response_ = grid_.solve(static_cast<Eigen::Index>(count),
                              [](std::size_t, std::span<double>, std::span<const double> sinks,
                                 std::span<double> sums) { std::ranges::copy(sinks, sums.begin()); });
    }
    const Frame frame = frame_of(pose);
    const auto ring_of = [&](std::size_t panel) { return pose.ring(panel / grid_.run, panel % grid_.run); };
    std::vector<Vec3> onset(count);
    Eigen::VectorXd sources(count);
    Vec3 mean;
    for (std::size_t panel = 0; panel < count; ++panel) {
      onset[panel] = frame.to_local(flow.onset[ring_of(panel)] + flow.induction.base[ring_of(panel)]);
      sources[static_cast<Eigen::Index>(panel)] = -dot(onset[panel], normalised(grid_.panels[panel].area()));
      mean += flow.onset[ring_of(panel)] / static_cast<double>(count);
    }
    potentials_.add(matrix_vector_product(response_, sources), flow.step);

    const double density = flow.fluid.density;
    cells_.resize(count);
    std::ranges::fill(loading.sections, SectionLoad{});
    double onset_potential = 0;  // along the strip from the nose
    for (std::size_t panel = 0; panel < count; ++panel) {
      const panels::Quadrilateral& here = grid_.panels[panel];
      if (panel % grid_.run == 0) {
        onset_potential = dot(onset[panel], here.centre - Vec3{profile_.front()[0], 0, 0});
      } else {
        onset_potential += dot(onset[panel] + onset[panel - 1], here.centre - grid_.panels[panel - 1].centre) / 2;
      }
      loading.rings[ring_of(panel)] = -(potentials_.values()[panel] + onset_potential);

      const Vec3 along = grid_.velocity(panel, onset[panel], potentials_.values());
      const double pressure =
          density * ((dot(onset[panel], onset[panel]) - dot(along, along)) / 2 - potentials_.rate(panel));
      cells_[panel] = {(here.centre.x - profile_.front()[0]) / (profile_.back()[0] - profile_.front()[0]), pressure,
                       dot(mean, mean) > 0 ? 2 * pressure / (density * dot(mean, mean)) : 0};
      const Section& section = pose.sections[panel / grid_.run];
      SectionLoad& load = loading.sections[panel / grid_.run];
      const Vec3 force = -pressure / section.width * frame.to_world(here.area());
      load.force += force;
      load.moment += dot(cross(pose.surface.points[ring_of(panel)] - section.position, force), section.nose_up());
    }
    return true;
  }

  [[nodiscard]] std::vector<Skin> skins(const Pose& pose) const override {
    if (cells_.empty()) return {};
    Skin skin{grid_.run, nodes(frame_of(pose), pose.panels), cells_, std::vector<Skin::Strip>(pose.panels)};
    for (std::size_t strip = 0; strip < pose.panels; ++strip) skin.strips[strip].span = pose.sections[strip].span;
    return {skin};
  }

  void keep(Archive& archive) override { archive("potential", potentials_)("panels", cells_); }

 private:
  // Its y runs through the middle of the first strip.
  static Frame frame_of(const Pose& pose) {
    const Section& first = pose.sections.front();
    return {pose.volume.centre, {first.chordwise, first.normal, first.spanwise}};
  }

  [[nodiscard]] std::vector<Vec3> nodes(const Frame& frame, std::size_t strips) const {
    std::vector<Vec3> all;
    all.reserve((strips + 1) * profile_.size());
    for (std::size_t edge = 0; edge <= strips; ++edge) {
      const double angle = 2 * pi * (static_cast<double>(edge % strips) - 0.5) / static_cast<double>(strips);
      for (const auto& [x, radius] : profile_)
        all.push_back(frame.origin + frame.to_world({x, radius * std::cos(angle), radius * std::sin(angle)}));
    }
    return all;
  }

  std::vector<std::array<double, 2>> profile_;
  panels::PanelGrid grid_;    // in its own axes
  Eigen::MatrixXd response_;  // of the potentials to the sources
  panels::PotentialHistory potentials_;
  std::vector<Skin::Cell> cells_;
};

}  // namespace

std::unique_ptr<LiftingBody> make_hull_panels(std::vector<std::array<double, 2>> profile) {
  return std::make_unique<HullPanels>(std::move(profile));
}

}  // namespace wakeloom::modules::body
