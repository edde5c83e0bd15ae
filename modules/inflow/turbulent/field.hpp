#pragma once

#include <map>
#include <mutex>

#include "modules/inflow/turbulent/sampling.hpp"

namespace wakeloom::modules::inflow::turbulence {

// An endless, frozen random field with a given spectrum: the sum of a band for each shell. Places and velocities are as
// in sampling.hpp. Any number of threads may sample it at once.
class FrozenField {
 public:
  FrozenField(Spectrum spectrum, const std::vector<Shell>& shells, int seed);

  void add(std::span<const Vec3> places, std::span<Vec3> velocity) const;

  // Through a filter that passes the waves longer than 5.3 of the block's cells, halves those of 4, and stops those
  // shorter than 3.2.
  void sample_resolved(const BlockPlace& place, Block& block) const;

  // With room for the two bands that a filter may cut through.
  [[nodiscard]] double bytes() const {
    return static_cast<double>(bands_.size() + 2) * Band::bytes(bands_.front()->shell());
  }

 private:
  [[nodiscard]] std::uint64_t stream(std::size_t band) const;
  [[nodiscard]] const Bands& resolved_by(double cell_size) const;

  Spectrum spectrum_;
  int seed_;
  Bands bands_;
  mutable std::mutex mutex_;
  mutable std::map<double, Bands> resolved_;  // by the cell size
};

}  // namespace wakeloom::modules::inflow::turbulence
