#pragma once

#include "framework/fields/field.hpp"

namespace wakeloom::test {

// Fills every stored node from value(node).
template <class Value>
void fill(Field& field, const Value& value) {
  for (std::size_t tile = 0; tile < field.tiles().size(); ++tile) {
    for_each_node(field.tiles()[tile], [&](const Node& node) { field.set(tile, node, value(node)); });
  }
}

template <class Value>
Field field_of(const Box& box, const Value& value) {
  Field field;
  field.reset(box);
  fill(field, value);
  return field;
}

// The largest distance from expected(node) within a box; NaN if any is.
template <class Expected>
double largest_error(const Field& field, const Box& box, const Expected& expected) {
  double largest = 0;
  for_each_node(box, [&](const Node& node) {
    const double error = norm(field.at(node) - expected(node));
    if (std::isnan(error) || error > largest) largest = error;
  });
  return largest;
}

inline Box centred(int half) { return Box{{0, 0, 0}, {1, 1, 1}}.grown(half); }

}  // namespace wakeloom::test
