#pragma once

#include <algorithm>

#include "framework/core/buffer.hpp"
#include "framework/fields/box.hpp"

namespace wakeloom {

// A dense copy of a small part of a field, usually a tile with its ghost layers, which stays in cache while it is
// worked on. Blocks over the same box share their offsets, so a stencil is one flat loop over `run`.
class Block {
 public:
  // The flat offsets from the first to the last node that is at least `layers` from every face. Nodes nearer to a
  // side face lie in between; what a stencil computes for them is finite, but means nothing.
  struct Run {
    Index begin;
    Index end;
  };

  // The values are unspecified afterwards.
  void reset(const Box& box, int components = 3) {
    box_ = box;
    // An odd number of cache lines, so that components do not compete for the same cache sets.
    component_stride_ = ((box.count() + 15) / 16 | 1) * 16;
    values_.reset(static_cast<std::size_t>(components * component_stride_));
  }

  void zero() { std::ranges::fill(values_.span(), Real{0}); }

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] Real* operator[](int component) { return values_.data() + component * component_stride_; }
  [[nodiscard]] const Real* operator[](int component) const { return values_.data() + component * component_stride_; }

  [[nodiscard]] std::array<Index, 3> strides() const { return box_.strides(); }

  [[nodiscard]] Run run(int layers) const {
    const Index corner = layers * (1 + strides()[1] + strides()[2]);
    return {corner, box_.count() - corner};
  }

  [[nodiscard]] Vec3 at(const Node& node) const {
    const Index offset = box_.offset(node);
    return {(*this)[0][offset], (*this)[1][offset], (*this)[2][offset]};
  }

  // The largest value of a component that is never negative, `layers` or more from every face. NaN if any is not
  // finite.
  [[nodiscard]] double largest(int component, int layers) const;

 private:
  Box box_;
  Index component_stride_ = 0;
  Buffer<Real> values_;
};

}  // namespace wakeloom
