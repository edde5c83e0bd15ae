#include "modules/wake/particles/outflow.hpp"

#include "framework/bodies/site.hpp"

namespace wakeloom::modules::wake {
namespace {

template <class Visit>
void for_each_particle(const Points& points, const Visit& visit) {
  parallel_for(points.groups(), [&](std::size_t group) {
    for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
      visit(index, get(points.positions, index));
    }
  });
}

double share_left(double progress) { return progress <= 0 ? 1 : square(std::cos(pi / 2 * progress)); }

constexpr const char* outflow_kernels = R"(
__kernel void remember(OUTFLOW, __global const Real* particles, int stride, int count, __global Real* progress) {
  const size_t index = get_global_id(0);
  if (index < count) progress[index] = PROGRESS(get(particles + index, stride));
}

FORMULA Real share_left(Real progress) { return progress <= 0 ? 1 : square(cospi(progress / 2)); }

__kernel void fade_out(OUTFLOW, __global Real* particles, int stride, int count, __global const Real* progress) {
  const size_t index = get_global_id(0);
  if (index >= count) return;
  const Real now = PROGRESS(get(particles + index, stride));
  if (now <= 0 || now <= progress[index]) return;
  __global Real* strength = particles + 3 * (size_t)stride + index;
  set(strength, stride, (now >= 1 ? 0 : share_left(now) / share_left(progress[index])) * get(strength, stride));
}

__kernel void cut(OUTFLOW, FIELD(vorticity), Real cell_size) {
  OPEN(vorticity);
  const Box nodes = used_nodes(vorticity, GROUP);
  SHARE_OUT(index, count_of(nodes)) {
    const int3 node = node_at(nodes, index);
    if (PROGRESS(cell_size * convert_float3(node)) >= 1) set_node(vorticity, GROUP, node, 0);
  }
})";

}  // namespace

Vec3 relative_wind(const Scene& scene, const WakeSource& body) {
  Vec3 wind;
  scene.inflow->background({&body.pose->volume.centre, 1}, scene.clock->time, {&wind, 1});
  return wind - body.pose->velocity;
}

// Between two faces the mesh cannot follow the wake, so neither does the zone.
Vec3 Outflow::on_free_axes(Vec3 vector) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (layout_.fixed(axis)) vector[axis] = 0;
  }
  return vector;
}

// The site's wind or jet, plus the mean change of the wind that the bodies meet. A lull says nothing of the direction.
Vec3 Outflow::direction() const {
  const Site& site = *scene_.site;
  Vec3 change;
  for (const WakeSource& body : scene_.bodies) change += relative_wind(scene_, body);
  for (const Site::Member& member : site.members()) change -= member.wind;
  const Vec3 carried =
      site.speed() * first_.direction + on_free_axes(change) / static_cast<double>(scene_.bodies.size());
  return norm(carried) > 0.05 * site.speed() ? normalised(carried) : first_.direction;
}

// So many seconds before the end of the step.
OutflowZone Outflow::zone_before(const Vec3& direction, double time) const {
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
  return {direction, first_.begin + (low - first_low), first_.end + (high - first_high), first_.length};
}

Launch Outflow::launch(const char* kernel, const OutflowZone& zone) const {
  static const std::string text = tile_prelude() + OutflowZone::prelude + outflow_kernels;
  Launch launch(*domain_.device(), text, kernel);
  zone.pass_to(launch);
  return launch;
}

void Outflow::remember(const Particles& particles) {
  // Both face the same way, so that a wind that swings to and fro does not fade the wake any faster.
  zone_ = zone_before(direction(), 0);
  const OutflowZone before = zone_before(zone_.direction, scene_.clock->length);
  progress_.reset(particles.size());
  if (domain_.device() != nullptr) {
    return launch("remember", before)
        .reads(particles.state().buffer(value_register))
        .whole(static_cast<Index>(particles.stride()))
        .whole(static_cast<Index>(particles.size()))
        .writes(progress_)
        .run_items(particles.size());
  }
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    progress_[index] = static_cast<Real>(before.progress(position));
  });
}

void Outflow::fade(Particles& particles) const {
  if (domain_.device() != nullptr) {
    return launch("fade_out", zone_)
        .changes(particles.state().buffer(value_register))
        .whole(static_cast<Index>(particles.stride()))
        .whole(static_cast<Index>(particles.size()))
        .reads(progress_)
        .run_items(particles.size());
  }
  const auto strengths = particles.write_strengths();
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    const double now = zone_.progress(position);
    if (now <= 0 || now <= progress_[index]) return;
    set(strengths, index, (now >= 1 ? 0 : share_left(now) / share_left(progress_[index])) * get(strengths, index));
  });
}

void Outflow::cut(Field& vorticity, const Grid& grid) const {
  if (domain_.device() != nullptr)
    return launch("cut", zone_).changes(vorticity, {}).real(grid.cell_size).run(vorticity.tiles().size());
  vorticity.for_each([&](std::size_t tile, const Node& node) {
    if (zone_.progress(grid.local(node)) >= 1) vorticity.set(tile, node, {});
  });
}

}  // namespace wakeloom::modules::wake
