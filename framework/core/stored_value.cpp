#include "framework/core/stored_value.hpp"
#include <cstring>
#include <limits>
#include <utility>

namespace wakeloom {
namespace {

// Calls visit with a zero of that type.
template <class Visit>
bool with_integer(NumberType type, const Visit& visit) {
  switch (type) {
    case NumberType::int8:
      return visit(std::int8_t{});
    case NumberType::int16:
      return visit(std::int16_t{});
    case NumberType::int32:
      return visit(std::int32_t{});
    case NumberType::int64:
      return visit(std::int64_t{});
    case NumberType::boolean:
    case NumberType::uint8:
      return visit(std::uint8_t{});
    case NumberType::uint16:
      return visit(std::uint16_t{});
    case NumberType::uint32:
      return visit(std::uint32_t{});
    case NumberType::uint64:
      return visit(std::uint64_t{});
    default:
      return false;
  }
}

template <class From, class To>
void convert_reals(std::span<const std::byte> source, std::byte* target) {
  for (std::size_t offset = 0; offset < source.size(); offset += sizeof(From), target += sizeof(To)) {
    From value{};
    std::memcpy(&value, &source[offset], sizeof(From));
    const auto converted = static_cast<To>(value);
    std::memcpy(target, &converted, sizeof(To));
  }
}

// By way of int64, so the upper half of uint64 fits nothing else.
bool convert_integer(NumberType from, const std::byte* source, NumberType to, std::byte* target) {
  std::int64_t wide = 0;
  const auto read = [&]<class From>(From value) {
    std::memcpy(&value, source, sizeof(From));
    wide = static_cast<std::int64_t>(+value);
    return std::in_range<std::int64_t>(value);
  };
  const auto write = [&]<class To>(To value) {
    if (!std::in_range<To>(wide) || (to == NumberType::boolean && wide > 1)) return false;
    value = static_cast<To>(wide);
    std::memcpy(target, &value, sizeof(To));
    return true;
  };
  return with_integer(from, read) && with_integer(to, write);
}

}  // namespace

bool convert_numbers(NumberType from, std::span<const std::byte> source, NumberType to, void* target) {
  auto* out = static_cast<std::byte*>(target);
  if (from == NumberType::byte) from = to;
  if (from == to && to != NumberType::boolean) {
    if (!source.empty()) std::memcpy(out, source.data(), source.size());
  } else if (from == NumberType::float32 && to == NumberType::float64) {
    convert_reals<float, double>(source, out);
  } else if (from == NumberType::float64 && to == NumberType::float32) {
    convert_reals<double, float>(source, out);
  } else {
    for (std::size_t offset = 0; offset < source.size(); offset += size_of(from), out += size_of(to)) {
      if (!convert_integer(from, &source[offset], to, out)) return false;
    }
  }
  return true;
}

}  // namespace wakeloom
