#include "modules/wake/particles/outflow.hpp"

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

}  // namespace

void Outflow::remember(const Particles& particles) {
  progress_.reset(particles.size());
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    progress_[index] = static_cast<Real>(progress(position));
  });
}

void Outflow::fade(Particles& particles) const {
  const auto strengths = particles.write_strengths();
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    const double now = progress(position);
    if (now <= 0 || now <= progress_[index]) return;
    set(strengths, index, (now >= 1 ? 0 : share_left(now) / share_left(progress_[index])) * get(strengths, index));
  });
}

void Outflow::cut(Field& vorticity, const Grid& grid) const {
  vorticity.for_each([&](std::size_t tile, const Node& node) {
    if (progress(grid.local(node)) >= 1) vorticity.set(tile, node, {});
  });
}

}  // namespace wakeloom::modules::wake
