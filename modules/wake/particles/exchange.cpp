#include "modules/wake/particles/exchange.hpp"

#include <tbb/parallel_sort.h>

#include "framework/core/vectorised.hpp"

namespace wakeloom::modules::wake {
namespace {

// Particle strength exchange (Degond and Mas-Gallic 1989; Saverin 2021, eq. 2.19), with the compact kernel
// (1 - r^2 / reach^2)^3. Its second moment is normalised on the lattice.
constexpr double reach = 2.5;  // cells; also the size of a bin
constexpr int bin_bits = 21;
constexpr std::size_t lanes = 16;

enum Column : std::uint8_t { share = 3, viscosity, strength };

using Columns = std::array<std::vector<Real>, 8>;

// Bins that follow each other along x have successive numbers. The position is in units of the reach.
std::uint64_t bin_of(const Point& position) {
  constexpr Real half = 1 << (bin_bits - 1);
  std::uint64_t bin = 0;
  for (int axis = 2; axis >= 0; --axis) {
    bin = bin << bin_bits |
          static_cast<std::uint64_t>(std::clamp(std::floor(position[axis]) + half, Real{1}, 2 * half - 2));
  }
  return bin;
}

// What the particle `own` of `all` gains from those in `near`, whose count is a multiple of the lanes.
WAKELOOM_VECTORISED Point gain(const Columns& near, const Columns& all, std::size_t own) {
  const Point at{all[0][own], all[1][own], all[2][own]};
  const Real own_viscosity = all[viscosity][own];
  std::array<const Real*, 8> values{};
  for (std::size_t column = 0; column < values.size(); ++column) values[column] = near[column].data();
  std::array<std::array<Real, lanes>, 4> sums{};
  for (std::size_t first = 0; first < near[0].size(); first += lanes) {
#pragma omp simd
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t other = first + lane;
      const Real closeness =
          1 - square(values[0][other] - at[0]) - square(values[1][other] - at[1]) - square(values[2][other] - at[2]);
      const Real weight = cube(closeness > 0 ? closeness : 0) * (own_viscosity + values[viscosity][other]);
      sums[0][lane] += weight * values[strength][other];
      sums[1][lane] += weight * values[strength + 1][other];
      sums[2][lane] += weight * values[strength + 2][other];
      sums[3][lane] += weight * values[share][other];
    }
  }
  Point total{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    Real sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t lane = 0; lane < lanes; ++lane)
      sum += all[share][own] * sums[axis][lane] - all[strength + axis][own] * sums[3][lane];
    total[axis] = sum / 2;
  }
  return total;
}

}  // namespace

StrengthExchange::StrengthExchange(double cell_size, const Images& images) : cell_size_(cell_size), images_(images) {
  double sum = 0;
  double second_moment = 0;
  for_each_node({{-3, -3, -3}, {4, 4, 4}}, [&](const Node& node) {
    const double weight = cube(std::max(0.0, 1 - square(norm(Grid{}.local(node)) / reach)));
    sum += weight;
    second_moment += weight * square(node[0]);
  });
  scale_ = 2 / second_moment;
  total_weight_ = scale_ * sum;
}

void StrengthExchange::locate(std::span<const Point> positions, std::span<const Real> shares) {
  const auto per_reach = static_cast<Real>(1 / (reach * cell_size_));
  const auto place = [&](std::size_t particle, std::size_t copy) {
    const Point at = copy == 0 ? positions[particle] : images_.copies()[copy - 1].position(positions[particle]);
    return Point{per_reach * at[0], per_reach * at[1], per_reach * at[2]};
  };
  Bounds around;
  entries_.clear();
  for (std::uint32_t particle = 0; particle < positions.size(); ++particle) {
    const Vec3 at = to_vec3(place(particle, 0));
    around = joined(around, {at - Vec3{1, 1, 1}, at + Vec3{1, 1, 1}});
    entries_.push_back({bin_of(place(particle, 0)), particle, 0});
  }
  const auto meets = [&](const Vec3& a, const Vec3& b) {
    return std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
      return std::max(a[axis], b[axis]) >= around.min[axis] && std::min(a[axis], b[axis]) <= around.max[axis];
    });
  };
  for (std::uint32_t copy = 1; copy <= images_.copies().size() && !positions.empty(); ++copy) {
    const auto moved = [&](const Vec3& corner) {
      return per_reach * to_vec3(images_.copies()[copy - 1].position(to_point(corner / per_reach)));
    };
    if (!meets(moved(around.min), moved(around.max))) continue;
    for (std::uint32_t particle = 0; particle < positions.size(); ++particle) {
      const Point at = place(particle, copy);
      if (meets(to_vec3(at), to_vec3(at))) entries_.push_back({bin_of(at), particle, copy});
    }
  }
  tbb::parallel_sort(entries_);

  for (auto& column : columns_) column.resize(entries_.size());
  bin_starts_.clear();
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const Entry& entry = entries_[index];
    if (index == 0 || entry.bin != entries_[index - 1].bin) bin_starts_.push_back(index);
    const Point at = place(entry.particle, entry.copy);
    for (int axis = 0; axis < 3; ++axis) columns_[axis][index] = at[axis];
    columns_[share][index] = shares[entry.particle];
  }
  bin_starts_.push_back(entries_.size());
}

void StrengthExchange::add_diffusion(std::span<const Point> strengths, std::span<const Real> viscosities, double factor,
                                     std::span<Point> rates) {
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const Entry& entry = entries_[index];
    const Point& own = strengths[entry.particle];
    const Point value = entry.copy == 0 ? own : images_.copies()[entry.copy - 1].strength(own);
    for (int axis = 0; axis < 3; ++axis) columns_[strength + axis][index] = value[axis];
    columns_[viscosity][index] = viscosities.empty() ? 1 : viscosities[entry.particle];
  }
  constexpr std::size_t batch = 32;
  const std::size_t bins = bin_starts_.size() - 1;
  parallel_for((bins + batch - 1) / batch, [&](std::size_t number) {
    for (std::size_t bin = number * batch; bin < std::min(bins, (number + 1) * batch); ++bin)
      exchange_in(bin, static_cast<Real>(factor * scale_), rates);
  });
}

void StrengthExchange::exchange_in(std::size_t bin, Real factor, std::span<Point> rates) const {
  thread_local Columns near;
  for (auto& column : near) column.clear();
  const std::uint64_t lowest =
      entries_[bin_starts_[bin]].bin - 1 - (std::uint64_t{1} << bin_bits) - (std::uint64_t{1} << 2 * bin_bits);
  for (std::uint64_t row = 0; row < 9; ++row) {
    const std::uint64_t first = lowest + (row % 3 << bin_bits) + (row / 3 << 2 * bin_bits);
    const auto start_of = [&](std::uint64_t number) {
      return static_cast<Index>(*std::ranges::lower_bound(bin_starts_.begin(), bin_starts_.end() - 1, number, {},
                                                          [&](std::size_t start) { return entries_[start].bin; }));
    };
    const Index begin = start_of(first);
    const Index end = start_of(first + 3);
    for (std::size_t column = 0; column < near.size(); ++column) {
      near[column].insert(near[column].end(), columns_[column].begin() + begin, columns_[column].begin() + end);
    }
  }
  for (auto& column : near) column.resize((column.size() + lanes - 1) / lanes * lanes);
  for (std::size_t own = bin_starts_[bin]; own < bin_starts_[bin + 1]; ++own) {
    if (entries_[own].copy != 0) continue;
    const Point gained = gain(near, columns_, own);
    for (int axis = 0; axis < 3; ++axis) rates[entries_[own].particle][axis] += factor * gained[axis];
  }
}

void StrengthExchange::high_pass(std::vector<Point>& strengths) {
  passed_.assign(strengths.size(), Point{});
  add_diffusion(strengths, {}, -1 / total_weight_, passed_);
  strengths.swap(passed_);
}

}  // namespace wakeloom::modules::wake
