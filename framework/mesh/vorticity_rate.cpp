#include "framework/mesh/vorticity_rate.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "framework/core/vectorised.hpp"
#include "framework/mesh/differences.hpp"
#include "framework/mesh/stencils.hpp"

namespace wakeloom {
namespace {

struct RateWork {
  Block vorticity;
  Block total;
  Block induced;
  Block velocity;
  Block rate;
  Block gradient;  // its squared norm in cells, and for the flux form the squared speed wherever vorticity can diverge
  Block spare;
  bool has_filaments = false;  // whether `total` differs from `vorticity`, and has been read
  bool has_inflow = false;     // the same for `induced` and `velocity`
};

// Only its loops are also compiled for the rows of a whole tile.
constexpr int default_order = 4;

struct Triple {
  Real x, y, z;
  [[nodiscard, gnu::always_inline]] Real dot(const Triple& other) const {
    return x * other.x + y * other.y + z * other.z;
  }
};

template <int Order>
[[gnu::always_inline]] inline Triple gradient_at(const Real* values, Index node, Index y, Index z) {
  return {first_difference<Order>(values, node, 1), first_difference<Order>(values, node, y),
          first_difference<Order>(values, node, z)};
}

template <int Order, bool Inflow>
[[gnu::always_inline]] inline void stretch_curl(RateWork& work, int ghosts, Real per_metre) {
  const Index y = work.rate.strides()[1];
  const Index z = work.rate.strides()[2];
  // All these blocks have one layout.
  const Index next = work.rate[1] - work.rate[0];
  const Real* vorticity = work.vorticity[0];
  const Real* total = (work.has_filaments ? work.total : work.vorticity)[0];
  const Real* velocity = work.velocity[0];
  const Real* induced = (Inflow ? work.induced : work.velocity)[0];
  Real* gradient = work.gradient[0];
  Real* rate = work.rate[0];
  for_each_inner<Order == default_order>(work.rate, ghosts, [=](Index node) WAKELOOM_INLINE {
    const Triple u = gradient_at<Order>(velocity, node, y, z);
    const Triple v = gradient_at<Order>(velocity + next, node, y, z);
    const Triple w = gradient_at<Order>(velocity + 2 * next, node, y, z);
    const Triple own_u = Inflow ? gradient_at<Order>(induced, node, y, z) : u;
    const Triple own_v = Inflow ? gradient_at<Order>(induced + next, node, y, z) : v;
    const Triple own_w = Inflow ? gradient_at<Order>(induced + 2 * next, node, y, z) : w;
    const Triple own{vorticity[node], vorticity[node + next], vorticity[node + 2 * next]};
    const Triple all{total[node], total[node + next], total[node + 2 * next]};
    const Triple filaments{all.x - own.x, all.y - own.y, all.z - own.z};
    const Real squared = u.dot(u) + v.dot(v) + w.dot(w);
    const Real share = curl_share(own.dot(own), filaments.dot(filaments), squared * per_metre * per_metre);
    const Triple omega{own.x + share * (per_metre * (own_w.y - own_v.z) - all.x),
                       own.y + share * (per_metre * (own_u.z - own_w.x) - all.y),
                       own.z + share * (per_metre * (own_v.x - own_u.y) - all.z)};
    gradient[node] = squared;
    rate[node] = per_metre * omega.dot(u);
    rate[node + next] = per_metre * omega.dot(v);
    rate[node + 2 * next] = per_metre * omega.dot(w);
  });
}

struct Product {
  const Real* first;
  const Real* second;
  [[gnu::always_inline]] Real operator[](Index node) const { return first[node] * second[node]; }
};

template <int Order>
[[gnu::always_inline]] inline void stretch_by_flux(RateWork& work, int ghosts, const std::array<Real, 3>& per_metre) {
  const Real along_x = per_metre[0];
  const Real along_y = per_metre[1];
  const Real along_z = per_metre[2];
  const Index y = work.rate.strides()[1];
  const Index z = work.rate.strides()[2];
  const Real* omega_x = work.vorticity[0];
  const Real* omega_y = work.vorticity[1];
  const Real* omega_z = work.vorticity[2];
  Real* gradient = work.gradient[0];
  Real* speed = work.gradient[1];
  for (int component = 0; component < 3; ++component) {
    const Real* velocity = work.velocity[component];
    const Product flux_x{omega_x, velocity};
    const Product flux_y{omega_y, velocity};
    const Product flux_z{omega_z, velocity};
    Real* rate = work.rate[component];
    for_each_inner<Order == default_order>(work.rate, ghosts, [=](Index node) WAKELOOM_INLINE {
      gradient[node] += square(first_difference<Order>(velocity, node, 1)) +
                        square(first_difference<Order>(velocity, node, y)) +
                        square(first_difference<Order>(velocity, node, z));
      rate[node] = along_x * first_difference<Order>(flux_x, node, 1) +
                   along_y * first_difference<Order>(flux_y, node, y) +
                   along_z * first_difference<Order>(flux_z, node, z);
      const Real crossing =
          along_x * std::abs(omega_x[node]) + along_y * std::abs(omega_y[node]) + along_z * std::abs(omega_z[node]);
      speed[node] += crossing > 0 ? square(velocity[node]) : 0;
    });
  }
}

// Each du_i/dx_j adds to the classic form's component i, and to the transposed form's component j.
template <int Order>
[[gnu::always_inline]] inline void stretch_by_gradient(RateWork& work, int ghosts, Real classic, Real transposed) {
  work.gradient.zero();
  Real* gradient = work.gradient[0];
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Real* velocity = work.velocity[i];
      const Real* omega_i = work.vorticity[i];
      const Real* omega_j = work.vorticity[j];
      Real* rate_i = work.rate[i];
      Real* rate_j = work.rate[j];
      const Index stride = work.rate.strides()[j];
      for_each_inner<Order == default_order>(work.rate, ghosts, [=](Index node) WAKELOOM_INLINE {
        const Real slope = first_difference<Order>(velocity, node, stride);
        gradient[node] += slope * slope;
        rate_i[node] += classic * omega_j[node] * slope;
        rate_j[node] += transposed * omega_i[node] * slope;
      });
    }
  }
}

template <int Order>
[[gnu::always_inline]] inline void stretch_and_diffuse(RateWork& work, int ghosts,
                                                       const VorticityRate::Settings& settings) {
  if (settings.by_flux()) {
    // Across a flat axis, rounding in the differences would seed vorticity within the plane.
    const auto per_metre = [&](int axis) {
      return static_cast<Real>(settings.boundaries.flat(axis) ? 0 : 1 / settings.cell_size);
    };
    work.gradient.zero();
    stretch_by_flux<Order>(work, ghosts, {per_metre(0), per_metre(1), per_metre(2)});
  } else if (settings.by_curl()) {
    const auto per_metre = static_cast<Real>(1 / settings.cell_size);
    work.has_inflow ? stretch_curl<Order, true>(work, ghosts, per_metre)
                    : stretch_curl<Order, false>(work, ghosts, per_metre);
  } else {
    stretch_by_gradient<Order>(work, ghosts,
                               static_cast<Real>((1 - settings.stretching.transposed) / settings.cell_size),
                               static_cast<Real>(settings.stretching.transposed / settings.cell_size));
  }
  const auto diffusivity = static_cast<Real>(settings.viscosity / square(settings.cell_size));
  const Index y = work.rate.strides()[1];
  const Index z = work.rate.strides()[2];
  for (int component = 0; component < 3 && diffusivity > 0; ++component) {
    const Real* vorticity = work.vorticity[component];
    Real* rate = work.rate[component];
    for_each_inner<Order == default_order>(work.rate, ghosts, [=](Index node) WAKELOOM_INLINE {
      rate[node] +=
          diffusivity * (second_difference<Order>(vorticity, node, 1) + second_difference<Order>(vorticity, node, y) +
                         second_difference<Order>(vorticity, node, z));
    });
  }
}

WAKELOOM_VECTORISED void find_resolved_rate(RateWork& work, int ghosts, const VorticityRate::Settings& settings) {
  switch (settings.order) {
    case 2:
      return stretch_and_diffuse<2>(work, ghosts, settings);
    case 4:
      return stretch_and_diffuse<4>(work, ghosts, settings);
    case 6:
      return stretch_and_diffuse<6>(work, ghosts, settings);
    default:
      return stretch_and_diffuse<8>(work, ghosts, settings);
  }
}

// The larger of two values, or NaN if either is.
double max_or_nan(double a, double b) { return std::isnan(a) || a > b ? a : b; }

}  // namespace

struct VorticityRate::Scratch : tbb::enumerable_thread_specific<RateWork> {};

VorticityRate::VorticityRate(const Settings& settings, const SubGridModel& sgs)
    : settings_(settings), sgs_(sgs), scratch_(std::make_unique<Scratch>()) {}
VorticityRate::~VorticityRate() = default;

Stiffness stiffer(const Stiffness& a, const Stiffness& b) {
  return {max_or_nan(a.velocity_gradient, b.velocity_gradient), max_or_nan(a.damping, b.damping),
          max_or_nan(a.oscillation, b.oscillation)};
}

Stiffness VorticityRate::stiffness(double gradient, double speed, double damping) const {
  // The largest modified wavenumber k h of the first difference, by its order.
  constexpr std::array largest_wavenumber{1.0, 1.38, 1.59, 1.74};
  const double cell_size = settings_.cell_size;
  return {std::sqrt(gradient) / cell_size,
          damping + laplacian_damping(settings_.order) * settings_.viscosity / square(cell_size),
          std::sqrt(speed) * largest_wavenumber[settings_.order / 2 - 1] / cell_size};
}

Stiffness VorticityRate::evaluate(const RateFields& fields, Field& rate) {
  const int ghosts = this->ghosts();
  const double cell_size = settings_.cell_size;
  rate.reset_like(fields.vorticity);
  const auto evaluate_tile = [&](std::size_t tile) {
    RateWork& work = scratch_->local();
    const Box region = rate.used()[tile].grown(ghosts);
    fields.vorticity.read(region, Quantity::vorticity, work.vorticity, settings_.boundaries);
    fields.velocity.read(region, Quantity::velocity, work.velocity, settings_.boundaries);
    const Box& nodes = rate.used()[tile];
    work.has_filaments = settings_.by_curl() && !overlap(nodes, fields.filaments).empty();
    work.has_inflow = settings_.by_curl() && &fields.induced != &fields.velocity;
    if (work.has_filaments) fields.whole.read(region, Quantity::vorticity, work.total);
    if (work.has_inflow) fields.induced.read(region, Quantity::velocity, work.induced, settings_.boundaries);
    work.rate.reset(region);
    work.rate.zero();
    work.gradient.reset(region, settings_.by_flux() ? 2 : 1);
    find_resolved_rate(work, ghosts, settings_);
    const double damping = sgs_.add_rate({cell_size, ghosts, work.vorticity, work.velocity}, work.spare, work.rate);
    rate.write(tile, work.rate);
    return stiffness(work.gradient.largest(0, ghosts), settings_.by_flux() ? work.gradient.largest(1, ghosts) : 0,
                     damping);
  };
  return ordered_reduce(rate.tiles().size(), Stiffness{}, evaluate_tile, stiffer);
}

}  // namespace wakeloom
