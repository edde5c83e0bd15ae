#pragma once

#include <array>
#include <filesystem>
#include <fstream>
#include <vector>
#include "modules/inflow/profile.hpp"

namespace wakeloom::modules::inflow {

// Frozen turbulence on a grid of planes that the mean wind carries past (Taylor's hypothesis), linear between its
// nodes. Beyond its sides, and the ends of a box that is not periodic, it continues as its own mirror image.
class WindBox {
 public:
  struct Shape {
    std::array<std::size_t, 3> counts{};  // planes, and nodes along y and z
    Vec3 spacing;                         // m
    Vec3 corner;       // m: the first plane at time 0, with its lowest y and z. Later planes lie upwind.
    double speed = 0;  // m/s
    bool periodic = false;
  };

  using Value = std::array<float, 3>;  // m/s

  // Throws InputError if it would take more than half the memory.
  void allocate(const Shape& shape);
  // `origin` is where the corner is measured from, along the wind's axes.
  void place(const Vec3& origin, double direction, Log* log);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  [[nodiscard]] double bytes() const { return static_cast<double>(values_.size() * sizeof(Value)); }
  [[nodiscard]] std::span<Value> values() { return values_; }
  [[nodiscard]] Value& at(std::size_t plane, std::size_t y, std::size_t z) {
    return values_[(z * shape_.counts[1] + y) * shape_.counts[0] + plane];
  }

  void add(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const;

 private:
  Shape shape_;
  std::vector<Value> values_;  // planes vary fastest, as a mesh's nodes do
  Vec3 origin_;
  WindAxes axes_{0};
  OneTimeWarning outside_;
  OneTimeWarning ended_;
};

// Little-endian values without padding.
class BinaryFile {
 public:
  // All of these throw InputError.
  explicit BinaryFile(std::filesystem::path path);
  [[noreturn]] void fail(const std::string& message) const;

  template <class T>
  std::vector<T> read(std::size_t count) {
    std::vector<T> values(count);
    read_bytes(std::as_writable_bytes(std::span(values)));
    return values;
  }

  [[nodiscard]] double bytes() const { return static_cast<double>(std::filesystem::file_size(path_)); }
  [[nodiscard]] double bytes_left() { return bytes() - static_cast<double>(stream_.tellg()); }

 private:
  void read_bytes(std::span<std::byte> bytes);

  std::filesystem::path path_;
  std::ifstream stream_;
};

}  // namespace wakeloom::modules::inflow
