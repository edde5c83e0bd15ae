#include "modules/inflow/turbulent/field.hpp"

#include "framework/core/parallel.hpp"
#include "modules/inflow/split_mix.hpp"

namespace wakeloom::modules::inflow::turbulence {

FrozenField::FrozenField(Spectrum spectrum, const std::vector<Shell>& shells, int seed)
    : spectrum_(std::move(spectrum)), seed_(seed), bands_(shells.size()) {
  parallel_for(shells.size(),
               [&](std::size_t band) { bands_[band] = std::make_shared<Band>(shells[band], spectrum_, stream(band)); });
}

std::uint64_t FrozenField::stream(std::size_t band) const {
  return split_mix(split_mix(static_cast<std::uint64_t>(seed_) + golden_increment) + band);
}

void FrozenField::add(std::span<const Vec3> places, std::span<Vec3> velocity) const {
  for (const auto& band : bands_) add_at_points(*band, places, velocity);
}

void FrozenField::sample_resolved(const BlockPlace& place, Block& block) const {
  sample_block(resolved_by(place.cell_size), place, block);
}

// Nothing under the lock is parallel, or a waiting thread could steal a task that needs the lock too.
const Bands& FrozenField::resolved_by(double cell_size) const {
  const std::scoped_lock lock(mutex_);
  if (const auto known = resolved_.find(cell_size); known != resolved_.end()) return known->second;
  const double cutoff = 2 * pi / (4 * cell_size);
  Bands bands;
  for (std::size_t band = 0; band < bands_.size(); ++band) {
    const Shell& shell = bands_[band]->shell();
    if (shell.highest <= Band::passes * cutoff) {
      bands.push_back(bands_[band]);
    } else if (shell.lowest < Band::stops * cutoff) {
      bands.push_back(std::make_shared<Band>(shell, spectrum_, stream(band), cutoff));
    }
  }
  return resolved_[cell_size] = std::move(bands);
}

}  // namespace wakeloom::modules::inflow::turbulence
