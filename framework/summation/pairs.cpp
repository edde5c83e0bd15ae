#include "framework/summation/pairs.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/summation/pairs.cpp"
#include <hwy/foreach_target.h>  // includes this file again for each instruction set
#include <hwy/highway.h>
// After highway.h.
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace wakeloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<Real, 16>;
using Lanes = hn::Vec<Tag>;
using Form = Smoothing::Form;
constexpr std::size_t lane_count = hn::MaxLanes(Tag{});

HWY_INLINE Lanes all(Real value) { return hn::Set(Tag{}, value); }

// A vector in space for each lane.
struct Triple {
  Lanes x;
  Lanes y;
  Lanes z;
};

HWY_INLINE Triple all(const Point& a) { return {all(a[0]), all(a[1]), all(a[2])}; }
HWY_INLINE Triple operator-(const Triple& a, const Triple& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Triple operator*(Lanes factor, const Triple& a) { return {factor * a.x, factor * a.y, factor * a.z}; }
HWY_INLINE Lanes dot(const Triple& a, const Triple& b, Lanes start) {
  return hn::MulAdd(a.z, b.z, hn::MulAdd(a.y, b.y, hn::MulAdd(a.x, b.x, start)));
}
HWY_INLINE Triple cross(const Triple& a, const Triple& b) {
  return {hn::NegMulAdd(a.z, b.y, a.y * b.z), hn::NegMulAdd(a.x, b.z, a.z * b.x), hn::NegMulAdd(a.y, b.x, a.x * b.y)};
}
HWY_INLINE void add(Triple& sum, Lanes factor, const Triple& a) {
  sum = {hn::MulAdd(factor, a.x, sum.x), hn::MulAdd(factor, a.y, sum.y), hn::MulAdd(factor, a.z, sum.z)};
}

// In single precision on x86, an estimate and one step of Newton's method beat a root and a division.
template <class V>
HWY_INLINE V inverse_root(V value) {
  if constexpr (sizeof(Real) == sizeof(float) && HWY_ARCH_X86 && HWY_TARGET <= HWY_SSSE3) {
    const V guess = hn::ApproximateReciprocalSqrt(value);
    return (all(Real{0.5}) * guess) * hn::NegMulAdd(value * guess, guess, all(3));
  } else {
    return all(1) / hn::Sqrt(value);
  }
}

// Clenshaw's recurrence.
HWY_INLINE Lanes chebyshev(const Smoothing::Series& series, Lanes x) {
  Lanes next = all(0);
  Lanes last = all(0);
  for (std::size_t term = series.size() - 1; term > 0; --term) {
    const Lanes value = hn::MulAdd(x + x, next, all(series[term]) - last);
    last = next;
    next = value;
  }
  return hn::MulAdd(x, next, all(series[0]) - last);
}

// Two series of one length at once, since each is a chain of dependent operations.
HWY_INLINE std::array<Lanes, 2> chebyshev(const Smoothing::Series& first, const Smoothing::Series& second, Lanes x) {
  std::array next{all(0), all(0)};
  std::array last{all(0), all(0)};
  for (std::size_t term = first.size() - 1; term > 0; --term) {
    const std::array value{hn::MulAdd(x + x, next[0], all(first[term]) - last[0]),
                           hn::MulAdd(x + x, next[1], all(second[term]) - last[1])};
    last = next;
    next = value;
  }
  return {hn::MulAdd(x, next[0], all(first[0]) - last[0]), hn::MulAdd(x, next[1], all(second[0]) - last[1])};
}

HWY_INLINE Lanes quadratic(Real c0, Real c1, Real c2, Lanes x) {
  return hn::MulAdd(hn::MulAdd(all(c2), x, all(c1)), x, all(c0));
}

struct Shape {
  explicit Shape(const Smoothing& given)
      : smoothing(given),
        c0(static_cast<Real>(given.closed()[0])),
        c1(static_cast<Real>(given.closed()[1])),
        c2(static_cast<Real>(given.closed()[2])),
        limit(static_cast<Real>(given.limit())) {}

  const Smoothing& smoothing;
  Real c0;
  Real c1;
  Real c2;
  Real limit;
};

template <Output What>
using Sums = std::array<Triple, width(What) / 3>;

// For a velocity `factor * (vector x arm)`, given that product as `swirl` and the factor's gradient.
HWY_INLINE void add_gradient(Sums<Output::gradient>& sums, const Triple& vector, Lanes factor, const Triple& swirl,
                             const Triple& slope) {
  const Triple turned = factor * vector;
  add(sums[1], slope.x, swirl);
  add(sums[2], slope.y, swirl);
  add(sums[3], slope.z, swirl);
  sums[1] = {sums[1].x, sums[1].y + turned.z, sums[1].z - turned.y};
  sums[2] = {sums[2].x - turned.z, sums[2].y, sums[2].z + turned.x};
  sums[3] = {sums[3].x + turned.y, sums[3].y - turned.x, sums[3].z};
}

template <Form How, Output What>
HWY_INLINE void add_particle(const Source& source, const Shape& shape, const Triple& target, Sums<What>& sums) {
  const Triple arm = target - all(source.position);
  const Real core_squared = square(source.core_radius);
  const Lanes squared = dot(arm, arm, all(How == Form::closed ? core_squared : 0));
  const Lanes inverse = inverse_root(squared);
  const Lanes inverse_squared = inverse * inverse;
  Lanes stream = inverse;
  Lanes velocity = inverse * inverse_squared;
  Lanes slope = all(-3) * velocity * inverse_squared;  // of `velocity`, over the distance
  if constexpr (How == Form::closed) {
    const Lanes t_squared = all(core_squared) * inverse_squared;
    stream = stream * quadratic(shape.c0, shape.c1, shape.c2, t_squared);
    velocity = velocity * quadratic(shape.c0, 3 * shape.c1, 5 * shape.c2, t_squared);
    slope = slope * quadratic(shape.c0, 5 * shape.c1, Real{35} / 3 * shape.c2, t_squared);
  } else if constexpr (How == Form::fitted) {
    const auto near = squared < all(shape.limit * core_squared);
    if (!hn::AllFalse(Tag{}, near)) {
      const Real per_core = 1 / source.core_radius;
      const Lanes x = hn::Min(hn::MulAdd(squared, all(2 / shape.limit * square(per_core)), all(-1)), all(1));
      if constexpr (What == Output::stream_function) {
        stream = hn::IfThenElse(near, all(per_core) * chebyshev(shape.smoothing.stream(), x), stream);
      } else if constexpr (What == Output::velocity) {
        velocity = hn::IfThenElse(near, all(cube(per_core)) * chebyshev(shape.smoothing.velocity(), x), velocity);
      } else {
        const auto values = chebyshev(shape.smoothing.velocity(), shape.smoothing.slope(), x);
        velocity = hn::IfThenElse(near, all(cube(per_core)) * values[0], velocity);
        slope = hn::IfThenElse(near, all(2 * cube(per_core) * square(per_core)) * values[1], slope);
      }
    }
  }
  const Lanes scale = all(source.scale);
  if constexpr (What == Output::stream_function) {
    add(sums[0], scale * stream, all(source.vector));
  } else {
    const Triple swirl = cross(all(source.vector), arm);
    add(sums[0], scale * velocity, swirl);
    if constexpr (What == Output::gradient) {
      add_gradient(sums, all(source.vector), scale * velocity, swirl, (scale * slope) * arm);
    }
  }
}

// A core's share of the singular velocity at x = rho^2, and the derivative of its logarithm.
struct Share {
  Lanes value;
  Lanes slope;
};

template <Form How, Output What>
HWY_INLINE Share core_share(const Shape& shape, Lanes x) {
  if constexpr (How == Form::closed) {
    x = hn::Min(x, all(1e15F));  // so that its square is finite
    const Lanes root = inverse_root(quadratic(shape.c0, shape.c1, shape.c2, x));
    const Lanes value = x * root;
    // 1/x - D'/(2D), without the cancellation far from the core.
    const Lanes slope = hn::MulAdd(all(shape.c1 / 2), x, all(shape.c0)) * root * root / x;
    return {hn::Min(value, all(1)), hn::IfThenElseZero(value < all(1), slope)};
  } else {
    const auto near = x < all(shape.limit);
    if (hn::AllFalse(Tag{}, near)) return {all(1), all(0)};
    const Lanes scaled = hn::Min(hn::MulAdd(x, all(2 / shape.limit), all(-1)), all(1));
    const Lanes over_x = chebyshev(shape.smoothing.velocity(), scaled);
    Lanes slope = all(0);
    if constexpr (What == Output::gradient) slope = all(1) / x + chebyshev(shape.smoothing.slope(), scaled) / over_x;
    return {hn::IfThenElse(near, x * over_x, all(1)), hn::IfThenElseZero(near, slope)};
  }
}

// A filament with what the loop needs of it, worked out once for all targets.
struct Prepared : Source {
  Real length_squared;
  Real per_length_squared;
  Real per_core_squared;
  Real lift;  // added to squared distances, so that a target on the filament does not divide zero by zero
};

HWY_INLINE Prepared prepared(const Source& source) {
  const Real length_squared = square(source.vector[0]) + square(source.vector[1]) + square(source.vector[2]);
  const Real core_squared = square(source.core_radius);
  if (length_squared <= Real{1e-12F} * core_squared) return {{source.position, {1, 0, 0}, 0, 1}, 1, 1, 1, 1};
  return {source, length_squared, 1 / length_squared, 1 / core_squared, Real{1e-8F} * core_squared};
}

// With arms r1 and r2 from the ends, of lengths a and b, a singular filament induces (r1 x r2)(a + b) / (ab (ab +
// r1.r2)). Beside the filament the last bracket cancels, and is taken as |r1 x r2|^2 / (ab - r1.r2) instead.
template <Form How, Output What>
HWY_INLINE void add_filament(const Prepared& source, const Shape& shape, const Triple& target, Sums<What>& sums) {
  const Real length_squared = source.length_squared;
  const Real lift = source.lift;
  const Triple along = all(source.vector);
  const Triple first = target - all(source.position);
  const Triple second = first - along;
  const Triple swirl = cross(along, first);
  const Lanes swirl_squared = dot(swirl, swirl, all(lift * length_squared));
  const Lanes a_squared = dot(first, first, all(lift));
  const Lanes b_squared = dot(second, second, all(lift));
  const Lanes arms = dot(first, second, all(lift));
  const Lanes nearer_end = hn::Min(a_squared, b_squared);
  const auto abreast = arms < nearer_end;
  const Lanes distance_squared = hn::IfThenElse(abreast, swirl_squared * all(source.per_length_squared), nearer_end);
  const Share share = core_share<How, What>(shape, distance_squared * all(source.per_core_squared));
  const auto beside = arms < all(0);
  if constexpr (What == Output::stream_function) {
    // ln((a + b + L) / (a + b - L)), from a distance that the core has widened as much as it slows the swirl.
    const Lanes wider = distance_squared / share.value - distance_squared;
    const Lanes a = hn::Sqrt(a_squared + wider);
    const Lanes b = hn::Sqrt(b_squared + wider);
    const Lanes bracket = hn::IfThenElse(arms + wider < all(0),
                                         hn::MulAdd(wider, all(length_squared), swirl_squared) / (a * b - arms - wider),
                                         a * b + arms + wider);
    const Real length = std::sqrt(length_squared);
    add(sums[0], all(source.scale / length) * hn::Log1p(Tag{}, all(length) * (a + b + all(length)) / bracket), along);
  } else {
    const Lanes per_a = inverse_root(a_squared);
    const Lanes per_b = inverse_root(b_squared);
    const Lanes product = (a_squared * per_a) * (b_squared * per_b);
    const Lanes per_bracket =
        hn::IfThenElse(beside, product - arms, all(1)) / hn::IfThenElse(beside, swirl_squared, product + arms);
    const Lanes factor = (all(source.scale) * share.value) * ((per_a + per_b) * per_bracket);
    add(sums[0], factor, swirl);
    if constexpr (What == Output::gradient) {
      const Lanes sum = a_squared * per_a + b_squared * per_b;
      const Lanes common = all(1) / sum - sum * per_bracket;
      const Lanes per_length_squared = all(source.per_length_squared);
      const Lanes passed = hn::Min(hn::Max(dot(first, along, all(0)) * per_length_squared, all(0)), all(1));
      // Abreast, the arms are split into parts along and across the filament, lest the former swamp the latter.
      const Triple sideways = per_length_squared * cross(swirl, along);
      const Lanes from_first = dot(first, along, all(0)) * per_length_squared;
      const Lanes from_second = dot(second, along, all(0)) * per_length_squared;
      const Lanes cosines =
          hn::IfThenElse(beside,
                         swirl_squared * per_length_squared * (from_first + from_second) * (per_a * per_b) *
                             (per_a * per_b) / (from_first * per_a - from_second * per_b),
                         from_first * per_a + from_second * per_b);
      const Lanes outwards = share.slope * all(2 * source.per_core_squared);
      Triple slope = (common * (per_a + per_b) - per_a * per_a - per_b * per_b + outwards) * sideways;
      add(slope,
          common * cosines - from_first * per_a * per_a - from_second * per_b * per_b +
              outwards * (from_first - passed),
          along);
      add_gradient(sums, along, factor, swirl, factor * slope);
    }
  }
}

template <Output What>
HWY_INLINE void flush(Sums<What>& sums, std::size_t count, double* result) {
  for (std::size_t part = 0; part < sums.size(); ++part) {
    alignas(64) std::array<std::array<Real, 16>, 3> values{};
    hn::Store(sums[part].x, Tag{}, values[0].data());
    hn::Store(sums[part].y, Tag{}, values[1].data());
    hn::Store(sums[part].z, Tag{}, values[2].data());
    for (std::size_t lane = 0; lane < count; ++lane) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        result[lane * width(What) + 3 * part + axis] += static_cast<double>(values[axis][lane]) * (1 / (4 * pi));
      }
    }
  }
}

template <Form How, Output What, class Item>
HWY_INLINE void add_one(const Item& source, const Shape& shape, const Triple& target, Sums<What>& sums) {
  if constexpr (std::is_same_v<Item, Prepared>) {
    add_filament<How, What>(source, shape, target, sums);
  } else {
    add_particle<How, What>(source, shape, target, sums);
  }
}

template <Form How, Output What, class Item>
HWY_NOINLINE void sum_chunk(std::span<const Item> sources, const Shape shape, std::span<const Point> targets,
                            double* result) {
  for (std::size_t first = 0; first < targets.size(); first += lane_count) {
    const std::size_t count = std::min(lane_count, targets.size() - first);
    alignas(64) std::array<std::array<Real, 16>, 3> at{};
    for (std::size_t lane = 0; lane < lane_count; ++lane) {
      for (int axis = 0; axis < 3; ++axis) at[axis][lane] = targets[first + std::min(lane, count - 1)][axis];
    }
    const Triple target{hn::Load(Tag{}, at[0].data()), hn::Load(Tag{}, at[1].data()), hn::Load(Tag{}, at[2].data())};
    Sums<What> sums;
    for (Triple& sum : sums) sum = all(Point{});
    // A pair is one long chain of dependent operations; two at a time keep the processor's units busy.
    std::size_t next = 0;
    for (; next + 2 <= sources.size(); next += 2) {
      add_one<How, What>(sources[next], shape, target, sums);
      add_one<How, What>(sources[next + 1], shape, target, sums);
    }
    if (next < sources.size()) add_one<How, What>(sources[next], shape, target, sums);
    flush<What>(sums, count, result + first * width(What));
  }
}

// A chunk of sources stays in the first cache while the targets pass. Its sums are then moved to double precision, so
// that rounding does not grow with the number of sources.
template <bool Filaments, Form How, Output What>
void sum_pairs(std::span<const SourceRun> runs, const Shape shape, std::span<const Point> targets, double* result) {
  using Item = std::conditional_t<Filaments, Prepared, Source>;
  std::array<Item, 512> chunk;
  std::size_t count = 0;
  for (const SourceRun run : runs) {
    for (const Source& source : run) {
      if constexpr (Filaments) {
        chunk[count++] = prepared(source);
      } else {
        chunk[count++] = source;
      }
      if (count == chunk.size())
        sum_chunk<How, What, Item>({chunk.data(), std::exchange(count, 0)}, shape, targets, result);
    }
  }
  if (count > 0) sum_chunk<How, What, Item>({chunk.data(), count}, shape, targets, result);
}

template <Output What>
auto loop_for(const Smoothing& smoothing) {
  const bool closed = smoothing.form() == Form::closed;
  if (smoothing.filaments()) return closed ? sum_pairs<true, Form::closed, What> : sum_pairs<true, Form::fitted, What>;
  if (smoothing.form() == Form::singular) return sum_pairs<false, Form::singular, What>;
  return closed ? sum_pairs<false, Form::closed, What> : sum_pairs<false, Form::fitted, What>;
}

void add_pairs(std::span<const SourceRun> runs, const Smoothing& smoothing, std::span<const Point> targets,
               Output output, std::span<double> result) {
  auto loop = loop_for<Output::velocity>(smoothing);
  if (output == Output::gradient) loop = loop_for<Output::gradient>(smoothing);
  if (output == Output::stream_function) loop = loop_for<Output::stream_function>(smoothing);
  loop(runs, Shape(smoothing), targets, result.data());
}

}  // namespace wakeloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wakeloom {

HWY_EXPORT(add_pairs);

void add_pairs(std::span<const SourceRun> runs, const Smoothing& smoothing, std::span<const Point> targets,
               Output output, std::span<double> result) {
  HWY_DYNAMIC_DISPATCH(add_pairs)(runs, smoothing, targets, output, result);
}

}  // namespace wakeloom
#endif
