#include "framework/fields/node_copy.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "framework/fields/node_copy.cpp"
#include <hwy/foreach_target.h>  // includes this file again for each instruction set
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace wakeloom::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <bool Add>
void move_nodes(const Node& shape, const Strided<const Real>& from, const Strided<Real>& to) {
  const hn::CappedTag<Real, 16> tag;
  const auto lanes = static_cast<int>(hn::Lanes(tag));
  // Copies, since the compiler must assume that vector stores change anything behind a reference.
  const auto [width, rows, planes] = shape;
  const auto [source_first, source_strides] = from;
  const auto [target_first, target_strides] = to;
  for (int x = 0; x < width; x += lanes) {
    const bool whole = width - x >= lanes;
    const auto mask = hn::FirstN(tag, static_cast<std::size_t>(width - x));
    for (int z = 0; z < planes; ++z) {
      const Real* source = source_first + x + z * source_strides[2];
      Real* target = target_first + x + z * target_strides[2];
      for (int y = 0; y < rows; ++y, source += source_strides[1], target += target_strides[1]) {
        // The runs are too short for the processor to see them coming.
        if (z + 3 < planes) __builtin_prefetch(source + 3 * source_strides[2]);
        const auto values = Add ? hn::Add(hn::LoadU(tag, source), hn::LoadU(tag, target)) : hn::LoadU(tag, source);
        if (whole) {
          hn::StoreU(values, tag, target);
        } else if constexpr (HWY_TARGET <= HWY_AVX3) {
          hn::BlendedStore(values, mask, tag, target);
        } else {
          // AVX2's masked store takes twenty times as long on AMD's processors.
          hn::StoreU(hn::IfThenElse(mask, values, hn::LoadU(tag, target)), tag, target);
        }
      }
    }
  }
}

void copy_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to) { move_nodes<false>(shape, from, to); }
void add_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to) { move_nodes<true>(shape, from, to); }

}  // namespace wakeloom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wakeloom {

HWY_EXPORT(copy_nodes);
HWY_EXPORT(add_nodes);

void copy_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to) {
  HWY_DYNAMIC_DISPATCH(copy_nodes)(shape, from, to);
}

void add_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to) {
  HWY_DYNAMIC_DISPATCH(add_nodes)(shape, from, to);
}

}  // namespace wakeloom
#endif
