#include "framework/wake/drag_bodies.hpp"

#include "framework/mesh/smear.hpp"
#include "framework/wake/force_projector.hpp"

namespace wakeloom {
namespace {

class DragBodies final : public Coupling {
 public:
  DragBodies(const CouplingSite& site, MeshLevel& level)
      : scene_(site.scene),
        layout_(site.layout),
        body_(site.body),
        level_(level),
        width_(smearing_width(site)),
        projector_(site, gaussian_weights(width_ / layout_.grid.cell_size), width_ / layout_.grid.cell_size) {
    for (const DragStrip& strip : body_.drag_strips())
      parts_.push_back(static_cast<int>(norm(strip.to - strip.from) / projector_.spacing()) + 1);
  }

  void complete_induction(std::span<const Vec3> /*points*/, Induction& /*induction*/) override {}

  void shed(const Loading& /*loading*/) override {
    const std::vector<DragStrip> pieces = cut();
    std::vector<Vec3> points;
    std::vector<Vec3> cells;
    for (const DragStrip& piece : pieces) {
      points.push_back((piece.from + piece.to) / 2);
      cells.push_back((points.back() - layout_.grid.origin) / layout_.grid.cell_size);
    }
    flows_.resize(points.size());
    scene_.inflow->velocity(points, scene_.clock->time, flows_);
    const auto induced = level_.backend().sample(level_.fields().velocity, cells);
    std::vector<Vec3> forces;
    for (std::size_t index = 0; index < pieces.size(); ++index) {
      flows_[index] += induced[index].value_or(Vec3{});
      const Vec3 relative = flows_[index] - body_.pose->velocity;
      forces.push_back(drag_on(pieces[index], relative + own_deficit(points[index], relative)));
    }
    points_ = std::move(points);
    forces_ = std::move(forces);
  }

  [[nodiscard]] bool has_source() const override { return true; }

  [[nodiscard]] Box reach() const override {
    Bounds bounds;
    for (const DragStrip& strip : body_.drag_strips())
      bounds = joined(joined(bounds, {strip.from, strip.from}), {strip.to, strip.to});
    return layout_.folded(layout_.nodes_within(bounds).grown(Weights::max_width / 2));
  }

  // Each part of the impulse is carried on by the flow for the rest of the step.
  [[nodiscard]] const Particles* source_of_step() override {
    std::vector<PointForce> spread;
    for (std::size_t index = 0; index < forces_.size(); ++index) {
      const Vec3 travel = scene_.clock->length * flows_[index];
      const int parts = parts_of(norm(travel), projector_.spacing());
      for (int part = 0; part < parts; ++part)
        spread.push_back(
            {points_[index] - layout_.grid.origin + (part + 0.5) / parts * travel, forces_[index] / parts});
    }
    return &projector_.project(spread);
  }

  void keep(Archive& archive) override { archive("points", points_)("forces", forces_)("flows", flows_); }

 private:
  // m: wide enough for the mesh to resolve, and for a strip to slow its own flow by little.
  static double smearing_width(const CouplingSite& site) {
    const double widest = std::ranges::max(site.body.drag_strips(), {}, &DragStrip::diameter).diameter;
    return std::max(1.5 * site.layout.grid.cell_size, widest);
  }

  [[nodiscard]] std::vector<DragStrip> cut() const {
    std::vector<DragStrip> pieces;
    auto parts = parts_.begin();
    for (const DragStrip& strip : body_.drag_strips()) {
      const int count = *parts++;
      for (int part = 0; part < count; ++part) {
        pieces.push_back({lerp(strip.from, strip.to, 1.0 * part / count),
                          lerp(strip.from, strip.to, (part + 1.0) / count), strip.diameter, strip.cross_coefficient,
                          strip.axial_coefficient / count});
      }
    }
    return pieces;
  }

  // N, by the cross-flow principle (Hoerner 1965).
  [[nodiscard]] Vec3 drag_on(const DragStrip& piece, const Vec3& flow) const {
    const Vec3 crossing = across(flow, normalised(piece.to - piece.from));
    const Vec3 along = flow - crossing;
    return scene_.fluid.density / 2 * piece.diameter *
           (piece.cross_coefficient * norm(piece.to - piece.from) * norm(crossing) * crossing +
            piece.axial_coefficient * pi / 4 * piece.diameter * norm(along) * along);
  }

  // m/s. A drag coefficient refers to the flow without the body. By linear momentum theory, a smeared force slows the
  // flow by its integral along the streamline so far, over the density and the speed.
  [[nodiscard]] Vec3 own_deficit(const Vec3& point, const Vec3& flow) const {
    if (flow == Vec3{}) return {};
    Vec3 deficit;
    for (std::size_t index = 0; index < forces_.size(); ++index) {
      const Vec3 arm = (point - points_[index]) / width_;
      const double behind = dot(arm, normalised(flow));
      deficit += std::exp(square(behind) - dot(arm, arm)) * std::erfc(-behind) / 2 * forces_[index];
    }
    deficit = deficit / (scene_.fluid.density * pi * square(width_) * norm(flow));
    // That theory fails where the flow all but stops.
    return std::min(1.0, norm(flow) / (2 * norm(deficit) + 1e-30)) * deficit;
  }

  const Scene& scene_;
  const Layout& layout_;
  const WakeSource& body_;
  MeshLevel& level_;
  double width_;  // m
  ForceProjector projector_;
  std::vector<int> parts_;  // of each strip
  // Of each piece, as of the last step.
  std::vector<Vec3> points_;  // m
  std::vector<Vec3> forces_;  // N
  std::vector<Vec3> flows_;   // m/s
};

}  // namespace

std::unique_ptr<Coupling> couple_drag_strips(const CouplingSite& site, MeshLevel& level) {
  return std::make_unique<DragBodies>(site, level);
}

}  // namespace wakeloom
