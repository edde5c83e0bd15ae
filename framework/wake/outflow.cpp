#include "framework/wake/outflow.hpp"

#include "framework/bodies/site.hpp"

namespace wakeloom {
namespace {

// The zone is a function of the present alone, so a checkpoint needs nothing of it.
class FadingOutflow final : public Outflow {
 public:
  explicit FadingOutflow(const WakeContext& context)
      : scene_(context.scene),
        level_(context.level),
        layout_(level_.layout()),
        first_(layout_.outflow.value_or(OutflowZone{})),
        zone_(first_) {}

  void before_step() override {
    // Both zones have the same direction, so that an oscillating wind does not fade the wake any faster.
    zone_ = zone_before(direction(), 0);
    level_.backend().find_progress(zone_before(zone_.direction, scene_.clock->length), level_.particles(), progress_);
  }

  void after_step() override { level_.backend().fade(zone_, progress_, level_.particles()); }

  [[nodiscard]] OutflowZone zone() const override { return zone_; }

 private:
  // Between two faces the mesh cannot follow the wake, so neither does the zone.
  [[nodiscard]] Vec3 on_free_axes(Vec3 vector) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (layout_.fixed(axis)) vector[axis] = 0;
    }
    return vector;
  }

  // The site's wind or slipstream, plus the mean change of the wind at the bodies. In a calm the first direction is
  // kept.
  [[nodiscard]] Vec3 direction() const {
    const Site& site = *scene_.site;
    Vec3 change;
    for (const WakeSource& body : scene_.bodies) change += relative_wind(scene_, body);
    for (const Site::Member& member : site.members()) change -= member.wind;
    const Vec3 carried =
        site.speed() * first_.direction + on_free_axes(change) / static_cast<double>(scene_.bodies.size());
    return norm(carried) > 0.05 * site.speed() ? normalised(carried) : first_.direction;
  }

  // So many seconds before the end of the step.
  [[nodiscard]] OutflowZone zone_before(const Vec3& direction, double time) const {
    double first_low = infinity;
    double first_high = -infinity;
    double low = infinity;
    double high = -infinity;
    for (const WakeSource& body : scene_.bodies) {
      const Vec3 start = body.traits->volume.centre;
      const Vec3 moved = on_free_axes(body.pose->volume.centre - time * body.pose->velocity - start);
      const double first_along = dot(start - layout_.grid.origin, first_.direction);
      const double along = dot(start - layout_.grid.origin + moved, direction);
      first_low = std::min(first_low, first_along);
      first_high = std::max(first_high, first_along);
      low = std::min(low, along);
      high = std::max(high, along);
    }
    return {
        direction,    first_.begin + (low - first_low), first_.end + (high - first_high), first_.length, {}, infinity,
        first_.flanks};
  }

  const Scene& scene_;
  MeshLevel& level_;
  const Layout& layout_;
  OutflowZone first_;
  OutflowZone zone_;
  Buffer<Real> progress_;  // of each particle at the start of the step
};

}  // namespace

std::unique_ptr<Outflow> fading_outflow(const WakeContext& context) { return std::make_unique<FadingOutflow>(context); }

}  // namespace wakeloom
