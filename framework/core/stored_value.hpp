#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>
#include "framework/core/vec3.hpp"

namespace wakeloom {

// `byte` is memory of no known type, which may be restored as any numbers.
enum class NumberType : std::uint8_t {
  byte,
  boolean,
  int8,
  int16,
  int32,
  int64,
  uint8,
  uint16,
  uint32,
  uint64,
  float32,
  float64
};

constexpr std::size_t size_of(NumberType type) {
  constexpr std::array<std::size_t, 12> sizes{1, 1, 1, 2, 4, 8, 1, 2, 4, 8, 4, 8};
  return sizes[static_cast<std::size_t>(type)];
}

// So many numbers side by side: one for a double, three for a Vec3.
struct RowType {
  NumberType number = NumberType::byte;
  std::size_t width = 1;

  [[nodiscard]] constexpr std::size_t bytes() const { return width * size_of(number); }
};

// The width is 0 for a type that is not a number, an enum, a Vec3 or an array of those.
template <class T>
inline constexpr RowType row_type = [] {
  if constexpr (std::is_same_v<T, std::byte>) {  // NOLINT(bugprone-branch-clone): discarded branches look alike
    return RowType{NumberType::byte};
  } else if constexpr (std::is_same_v<T, bool>) {
    return RowType{NumberType::boolean};
  } else if constexpr (std::is_same_v<T, float> || std::is_same_v<T, double>) {
    return RowType{sizeof(T) == 4 ? NumberType::float32 : NumberType::float64};
  } else if constexpr (std::is_enum_v<T>) {
    return row_type<std::underlying_type_t<T>>;
  } else if constexpr (std::is_integral_v<T>) {
    // Whether char has a sign depends on the processor.
    const NumberType smallest = std::is_signed_v<T> && !std::is_same_v<T, char> ? NumberType::int8 : NumberType::uint8;
    return RowType{static_cast<NumberType>(static_cast<int>(smallest) + std::countr_zero(sizeof(T)))};
  } else {
    return RowType{NumberType::float64, std::is_same_v<T, Vec3> ? 3U : 0U};
  }
}();

template <class T, std::size_t Count>
inline constexpr RowType row_type<std::array<T, Count>>{row_type<T>.number, Count* row_type<T>.width};

// All that a saved state consists of: rows of numbers under a name, in which "/" separates the groups. The bytes are
// not owned, and need not be aligned.
struct StoredValue {
  std::string name;
  RowType type;
  std::span<const std::byte> bytes;
};

// Copies whole numbers to another type of whole numbers, or real ones to another precision. Returns false for any other
// pair of types, or if a number does not fit.
[[nodiscard]] bool convert_numbers(NumberType from, std::span<const std::byte> source, NumberType to, void* target);

}  // namespace wakeloom
