#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "framework/core/archive.hpp"
#include "framework/core/parallel.hpp"
#include "framework/core/ranks.hpp"
#include "framework/core/vec3.hpp"
#include "framework/particles/state.hpp"

namespace wakeloom {

// Vectors as a structure of arrays.
template <class T>
using Components = std::array<T*, 3>;

template <class T>
Vec3 get(const Components<T>& vectors, std::size_t index) {
  return {vectors[0][index], vectors[1][index], vectors[2][index]};
}

inline void set(const Components<Real>& vectors, std::size_t index, const Vec3& value) {
  for (int axis = 0; axis < 3; ++axis) vectors[axis][index] = static_cast<Real>(value[axis]);
}

// Positions in groups of near neighbours. No group is empty.
struct Points {
  Components<const Real> positions{};         // m from the wake's origin
  std::span<const std::size_t> group_starts;  // and the end of the last group
  // The share of a cell that each group's particles stand for: less than 1 on a mirror plane. May be empty if all
  // are 1.
  std::span<const Real> shares;

  [[nodiscard]] Real share(std::size_t group) const { return shares.empty() ? 1 : shares[group]; }

  [[nodiscard]] std::size_t groups() const { return group_starts.empty() ? 0 : group_starts.size() - 1; }
};

// Vortex particles: a position (m from the wake's origin) and a strength (vorticity times volume, m^3/s). In the rate
// register the same arrays hold the velocity and the change of strength.
class Particles {
 public:
  explicit Particles(int registers = 1) : state_(registers) {}

  // Makes room for groups of these sizes, leaving out the empty ones. The values are unspecified afterwards.
  void reset(std::span<const std::size_t> group_sizes, std::span<const Real> shares = {}) {
    group_starts_.assign(1, 0);
    shares_.clear();
    for (std::size_t group = 0; group < group_sizes.size(); ++group) {
      if (group_sizes[group] == 0) continue;
      group_starts_.push_back(size() + group_sizes[group]);
      if (!shares.empty()) shares_.push_back(shares[group]);
    }
    allocate();
  }

  // Makes room for particles that come in the order of a line or sheet, so that any short run of them is compact.
  void reset_in_chunks(std::size_t count) {
    constexpr std::size_t chunk = 512;
    group_starts_.assign(1, 0);
    shares_.clear();
    while (size() < count) group_starts_.push_back(std::min(count, size() + chunk));
    allocate();
  }

  // Adds others after these, in groups of their own whose particles stand for this share of a cell. Only their values
  // are set.
  void append(const Particles& others, Real share);

  // Becomes the values of all these, in their groups.
  void join(std::span<const Particles* const> parts);

  // Gives the particles from `first` on a history of their present rates, for multistep integrators.
  void start_history(std::size_t first);

  [[nodiscard]] std::size_t size() const { return group_starts_.back(); }
  [[nodiscard]] Points points() const { return {positions(), group_starts_, shares_}; }
  [[nodiscard]] State& state() { return state_; }
  [[nodiscard]] const State& state() const { return state_; }
  // From each of a register's six arrays to the next.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  [[nodiscard]] Components<Real> write_positions(Register index = value_register) { return split(state_[index], 0); }
  [[nodiscard]] Components<Real> write_strengths(Register index = value_register) { return split(state_[index], 3); }
  [[nodiscard]] Components<const Real> positions(Register index = value_register) const {
    return split(state_[index], 0);
  }
  [[nodiscard]] Components<const Real> strengths(Register index = value_register) const {
    return split(state_[index], 3);
  }

  void keep(Archive& archive) { keep(archive, Ranks::alone()); }

  // The same values of all ranks' particles, which only the first rank's archive gets whole.
  void keep(Archive& archive, Ranks& ranks);

 private:
  // An odd number of cache lines.
  static std::size_t stride_for(std::size_t count) { return ((count + 15) / 16 | 1U) * 16; }

  void save_all(Archive& archive, Ranks& ranks) const;
  void restore_share(Archive& archive, const Ranks& ranks);

  void allocate() {
    stride_ = stride_for(size());
    state_.reset(6 * stride_);
    for (Register index = 0; index < state_.registers(); ++index) {
      for (std::size_t array = 0; array < 6; ++array) {
        std::fill(state_[index] + array * stride_ + size(), state_[index] + (array + 1) * stride_, Real{0});
      }
    }
  }

  template <class T>
  [[nodiscard]] Components<T> split(T* values, std::size_t first) const {
    return {values + first * stride_, values + (first + 1) * stride_, values + (first + 2) * stride_};
  }

  std::vector<std::size_t> group_starts_{0};
  std::vector<Real> shares_;
  std::size_t stride_ = 0;
  State state_;
};

// Sums, in a fixed order, what accumulate(total, position, strength) adds up over each group of particles.
template <class T, class Accumulate>
T sum_over(const Particles& particles, const Accumulate& accumulate) {
  const Points points = particles.points();
  const auto strengths = particles.strengths();
  return ordered_reduce(points.groups(), T{}, [&](std::size_t group) {
    T total{};
    for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
      accumulate(total, get(points.positions, index), get(strengths, index));
    }
    return total;
  });
}

}  // namespace wakeloom
