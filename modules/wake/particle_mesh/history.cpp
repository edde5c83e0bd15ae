#include "modules/wake/particle_mesh/history.hpp"

#include <utility>

namespace wakeloom::modules::wake {

HistoryCarrier::HistoryCarrier(const ParticleParams& params, const Layout& layout)
    : layout_(layout),
      history_(params.integrator->traits().history),
      old_(params.integrator->traits().registers),
      old_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {}

void HistoryCarrier::keep(Particles& particles) {
  waiting_ = history_ > 0;
  if (waiting_) std::swap(particles, old_);
}

void HistoryCarrier::hand_over(const Field& velocity, const Field& rate, const Transfer& transfer,
                               Particles& particles) {
  if (!std::exchange(waiting_, false)) return;
  const Points points = old_.points();
  const Box box = hull(overlap(old_transfer_.locate(points), layout_.limits), rate.box());
  old_transfer_.interpolate(velocity, Quantity::velocity, old_.write_positions(rate_register), 1, layout_.wind);
  old_transfer_.interpolate_strengths(rate, old_.write_strengths(rate_register));
  for (Register earlier = first_spare_register; earlier < first_spare_register + history_; ++earlier) {
    old_.state().combine(earlier, {{1, earlier}, {-1, rate_register}});
    // Unlike a strength, a velocity does not yet count the particle's volume.
    for (std::size_t group = 0; group < points.groups(); ++group) {
      if (points.share(group) == 1) continue;
      for (Real* values : old_.write_positions(earlier)) {
        for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
          values[index] *= points.share(group);
        }
      }
    }
    old_transfer_.deposit(old_.positions(earlier), box, difference_, Quantity::velocity);
    transfer.interpolate(difference_, Quantity::velocity, particles.write_positions(earlier),
                         cube(layout_.grid.cell_size));
    old_transfer_.deposit(old_.strengths(earlier), box, difference_);
    transfer.interpolate_strengths(difference_, particles.write_strengths(earlier));
    particles.state().combine(earlier, {{1, earlier}, {1, rate_register}});
  }
}

}  // namespace wakeloom::modules::wake
