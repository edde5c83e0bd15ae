#include "framework/wake/filament_mesh.hpp"
#include "modules/lifting_body/actuator/couplings.hpp"
#include "modules/lifting_body/actuator/far_wake_correction.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// Beyond so many of its widths, a smeared filament is as good as a sharp one.
constexpr double smearing_reach = 2.5;

// The actuator line (Sørensen and Shen 2002). Its correction (after Meyer Forsting et al. 2019) traces the filaments
// that the blades would shed, and adds the difference between their sharp and their smeared velocity.
class LineCoupling final : public Coupling {
 public:
  LineCoupling(const CouplingSite& site, const Smearing& smearing)
      : clock_(*site.scene.clock),
        log_(*site.scene.log),
        origin_(site.layout.grid.origin),
        last_(site),
        projector_(site, *smearing.projection, smearing.width) {
    if (!smearing.corrected) return;
    const double cell_size = site.layout.grid.cell_size;
    const double distance = cell_size * std::max(site.params.handover_distance(), smearing_reach * smearing.width);
    near_ = &site.near_wakes.add(site.params, site.layout, site.body,
                                 {.in_flow = false, .handover_distance = distance, .handover_age = {}});
    smeared_ =
        std::make_unique<FilamentMesh>(site.params, site.layout, *near_, site.unbounded_solver(), site.scene.memory);
    if (site.body.traits->revolution && site.body.traits->axial)
      far_wake_.emplace(site.body, smearing.width * cell_size, site.scene.fluid.density);
  }

  void complete_induction(std::span<const Vec3> points, Induction& induction) override {
    last_.sample(induction);
    if (far_wake_) far_wake_->add(last_.body.pose->volume.axis, last_.forces, last_.flows, induction.base);
    if (near_ == nullptr) return;
    log_.timed("near_wake", [&] {
      smeared_->deposit(smeared_->locate(1));
      smeared_->smear(projector_.weights());
      smeared_->solve(0);
    });
    smeared_->sharpen(points, std::vector<bool>(points.size(), true), induction.base);
    near_->lattice().separate_newest(points, induction);
  }

  void shed(const Loading& loading) override {
    if (near_ != nullptr) near_->shed(loading);
    last_.shed(loading);
  }

  [[nodiscard]] bool has_source() const override { return true; }
  [[nodiscard]] Box reach() const override { return projector_.reach(); }

  // A blade crosses several cells in a step. So the impulse is laid along its path, and each part is carried on by the
  // flow for the rest of the step.
  [[nodiscard]] const Particles* source_of_step() override {
    const Pose& pose = *last_.body.pose;
    points_.clear();
    for (std::size_t index = 0; index < last_.forces.size(); ++index) {
      const Section& before = last_.pose.sections[index];
      const Section& section = pose.sections[index];
      const Vec3 travel = clock_.length * last_.flows[index];
      const int parts = parts_of(norm(travel - (section.position - before.position)), projector_.spacing());
      const Vec3 force = turned_with(last_.forces[index], before, section);
      for (int part = 0; part < parts; ++part) {
        const double fraction = (part + 0.5) / parts;
        const auto end = [&](int side) {
          return lerp(last_.pose.edges_of(index)[side].quarter_chord, pose.edges_of(index)[side].quarter_chord,
                      fraction) -
                 origin_ + (1 - fraction) * travel;
        };
        add_along(end(0), end(1), section.width / parts * lerp(last_.forces[index], force, fraction));
      }
    }
    return &projector_.project(points_);
  }

  void keep(Archive& archive) override { last_.keep(archive); }

 private:
  void add_along(const Vec3& inner, const Vec3& outer, const Vec3& force) {
    const int parts = parts_of(norm(outer - inner), projector_.spacing());
    for (int part = 0; part < parts; ++part)
      points_.push_back({lerp(inner, outer, (part + 0.5) / parts), force / parts});
  }

  const Clock& clock_;
  Log& log_;
  Vec3 origin_;
  SectionForces last_;
  ForceProjector projector_;
  std::vector<PointForce> points_;
  // Of the correction.
  NearWake* near_ = nullptr;
  std::unique_ptr<FilamentMesh> smeared_;
  std::optional<FarWakeCorrection> far_wake_;
};

}  // namespace

std::unique_ptr<Coupling> couple_line(const CouplingSite& site, const Smearing& smearing) {
  return std::make_unique<LineCoupling>(site, smearing);
}

}  // namespace wakeloom::modules::lifting_body
