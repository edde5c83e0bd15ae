#pragma once

#include "modules/output/window.hpp"

namespace wakeloom::modules::output {

// The keys of an analysis of planes across the wind behind a body.
struct PlanesParams : BodyParams, WindowParams {
  double spacing{};
  double length{};

  void declare(Schema& schema) {
    BodyParams::declare(schema);
    schema.add("spacing", spacing,
               {.default_value = "1 D",
                .unit = Unit::length,
                .range = positive,
                .help = "Between the planes across the wind."});
    schema.add("length", length,
               {.default_value = "4 D", .unit = Unit::length, .range = positive, .help = "To the last."});
    WindowParams::declare(schema);
  }

  // Throws KeyError.
  [[nodiscard]] int planes() const {
    const double count = std::floor(length / spacing + 1e-6);
    if (count < 1 || count > 200) throw KeyError("spacing", "must fit into length 1 to 200 times");
    return static_cast<int>(count);
  }
};

// Axes at a body's centre at the start: x along its mean wind, y level and to the left, and z upwards.
struct WindFrame {
  WindFrame() = default;
  // Throws KeyError.
  explicit WindFrame(const BodyState& body)
      : centre(body.body->traits().volume.centre), speed(norm(body.ambient.wind)) {
    if (norm(across(body.ambient.wind, {0, 0, 1})) == 0)
      throw KeyError("", "this analysis needs a wind that is not vertical");
    x = normalised(body.ambient.wind);
    y = normalised(cross({0, 0, 1}, x));
    z = cross(x, y);
  }

  [[nodiscard]] Vec3 point(const Vec3& local) const { return centre + local.x * x + local.y * y + local.z * z; }
  [[nodiscard]] Vec3 local(const Vec3& vector) const { return {dot(vector, x), dot(vector, y), dot(vector, z)}; }

  Vec3 centre;       // m
  double speed = 0;  // m/s
  Vec3 x;
  Vec3 y;
  Vec3 z;
};

}  // namespace wakeloom::modules::output
