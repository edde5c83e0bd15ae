#include "framework/wake/history_carrier.hpp"

#include <utility>

namespace wakeloom {

HistoryCarrier::HistoryCarrier(const ParticleParams& params, const Layout& layout, MeshBackend& backend)
    : layout_(layout),
      backend_(backend),
      history_(params.integrator->traits().history),
      old_(params.integrator->traits().registers),
      old_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {}

void HistoryCarrier::take_old(Particles& particles) {
  waiting_ = history_ > 0;
  if (waiting_) std::swap(particles, old_);
}

void HistoryCarrier::hand_over(const Field& velocity, const Field& rate, const Transfer& transfer,
                               Particles& particles) {
  if (!std::exchange(waiting_, false)) return;
  const Box box = hull(overlap(backend_.locate(old_transfer_, old_), layout_.limits), rate.box());
  backend_.interpolate_rates(old_transfer_, velocity, layout_.wind, rate, old_);
  for (Register earlier = first_spare_register; earlier < first_spare_register + history_; ++earlier) {
    backend_.combine(old_, earlier, {{1, earlier}, {-1, rate_register}});
    for (const Quantity quantity : {Quantity::velocity, Quantity::vorticity}) {
      backend_.deposit(old_transfer_, old_, earlier, quantity, box, difference_);
      backend_.interpolate(transfer, difference_, quantity, particles, earlier, cube(layout_.grid.cell_size), {});
    }
    backend_.combine(particles, earlier, {{1, earlier}, {1, rate_register}});
  }
}

}  // namespace wakeloom
