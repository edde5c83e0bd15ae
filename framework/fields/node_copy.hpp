#pragma once

#include <array>

#include "framework/fields/box.hpp"

namespace wakeloom {

// Values along x, y and z from a first node on; the stride along x is 1.
template <class T>
struct Strided {
  T* first;
  std::array<Index, 3> strides;
};

// A vector's width past the end of each row must be readable, as it is in a Buffer. In `to` it may be written with
// what it held, so no other thread may use it.
void copy_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to);
void add_nodes(const Node& shape, Strided<const Real> from, Strided<Real> to);

}  // namespace wakeloom
