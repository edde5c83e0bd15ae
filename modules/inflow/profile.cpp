#include "modules/inflow/profile.hpp"
#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::inflow {
namespace {

constexpr Range exponents{-1, 2};

struct PowerLawParams : ProfileParams {
  void declare(Schema& schema) {
    ProfileParams::declare(schema);
    schema.add("exponent", exponent, {.default_value = "0.2", .range = exponents, .help = "Of the height."});
  }
};

struct LogLawParams : ProfileParams {
  double length{};

  void declare(Schema& schema) {
    ProfileParams::declare(schema);
    schema.add("roughness", length,
               {.default_value = "0.03",
                .unit = Unit::length,
                .range = positive,
                .help = "z0: 0.0002 m for the sea, and 0.03 m for open land."});
  }

  [[nodiscard]] ProfileParams with_roughness() const {
    ProfileParams params = *this;
    params.roughness = length;
    return params;
  }
};

class LogLaw final : public Profile {
 public:
  explicit LogLaw(const LogLawParams& params) : Profile(params.with_roughness()) {}
};

}  // namespace

void WindDirection::declare_from(Schema& schema, std::optional<double>& from) {
  schema.add(
      "from", from,
      {.default_value = "none",
       .unit = Unit::angle,
       .range = {0, 2 * pi},
       .help = "The compass direction from which the wind comes, with x east and y north: 270 deg is along +x."});
}

void WindDirection::declare(Schema& schema) {
  schema.add("direction", direction,
             {.default_value = "0 deg",
              .unit = Unit::angle,
              .range = {-2 * pi, 2 * pi},
              .help = "Turns the wind from x, positive about +z like yaw."});
  declare_from(schema, from);
  schema.without_effect({"direction"}, [this] { return from.has_value(); }, "beside from");
}

void Heights::declare(Schema& schema, std::optional<double>& reference) {
  schema.add(
      "reference_height", reference,
      {.default_value = "auto",
       .unit = Unit::length,
       .range = positive,
       .help = "Above the ground, which is at z = 0 unless the case has one. auto is the reference body's centre."});
}

void Heights::attach(const InflowSite& site, std::optional<double> reference, bool sheared) {
  ground_ = site.ground.value_or(0);
  reference_ = reference.value_or(site.centre.z - ground_);
  if (!sheared) return;
  if (site.centre.z <= ground_) {
    throw KeyError(
        "", fmt::format("a sheared wind starts from the ground at z = {} m, and the reference body's centre is not "
                        "above it; raise its position, or lower ground.height",
                        ground_));
  }
  below_.prepare(
      site.log, "inflow.ground",
      "the wake reached below the ground, where it met the wind of the lowest height; the key ground keeps it above");
}

double Heights::of(double z) const {
  if (z < ground_) below_.raise();
  return std::max(z - ground_, reference_ / 100);
}

void ProfileParams::declare(Schema& schema) {
  schema.add("speed", speed, {.unit = Unit::speed, .range = positive, .help = "The mean, at the reference height."});
  Heights::declare(schema, reference_height);
  direction.declare(schema);
  schema.add("veer", veer,
             {.default_value = "0 deg",
              .unit = Unit::angle,
              .help = "By which the wind turns in 100 m of height, clockwise seen from above."});
}

void ProfileParams::declare_with_laws(Schema& schema) {
  declare(schema);
  schema.add("exponent", exponent, {.default_value = "0", .range = exponents, .help = "Of a power law for the mean."});
  schema.add("roughness", roughness,
             {.default_value = "none", .unit = Unit::length, .range = positive, .help = "Of a log law, in its place."});
}

Profile::Profile(const ProfileParams& params) : params_(params) {
  if (params.roughness && params.exponent != 0) throw KeyError("roughness", "give this or an exponent, not both");
}

void Profile::attach(const InflowSite& site) {
  heights_.attach(site, params_.reference_height, sheared());
  if (params_.roughness >= heights_.reference()) throw KeyError("roughness", "must be less than the reference height");
}

Vec3 Profile::mean(const Vec3& point) const {
  double share = 1;
  double direction = params_.direction.angle();
  if (sheared()) {
    const double height = heights_.of(point.z);
    const double reference = heights_.reference();
    share = params_.roughness
                ? std::max(0.0, std::log(height / *params_.roughness)) / std::log(reference / *params_.roughness)
                : std::pow(height / reference, params_.exponent);
    direction -= params_.veer * (height - reference) / 100;
  }
  return share * params_.speed * Vec3{std::cos(direction), std::sin(direction), 0};
}

// A mesh asks for whole layers of nodes.
void Profile::velocity(std::span<const Vec3> points, double /*time*/, std::span<Vec3> velocity) const {
  for (std::size_t index = 0; index < points.size(); ++index) {
    const bool same = index > 0 && (!sheared() || points[index].z == points[index - 1].z);
    velocity[index] = same ? velocity[index - 1] : mean(points[index]);
  }
}

Module power_law() {
  return describe<Inflow, Profile, PowerLawParams>(
      "power_law", "A steady wind that grows with a power of the height, and may veer.");
}
Module log_law() {
  return describe<Inflow, LogLaw, LogLawParams>(
      "log_law", "A steady wind that grows with the logarithm of the height, and may veer.");
}

}  // namespace wakeloom::modules::inflow
