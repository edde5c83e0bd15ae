#pragma once

#include <atomic>
#include <optional>
#include "framework/interfaces/inflow.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::inflow {

// A warning that any thread may raise at any point, and that is logged once.
class OneTimeWarning {
 public:
  void prepare(Log* log, std::string topic, std::string message) {
    log_ = log;
    topic_ = std::move(topic);
    message_ = std::move(message);
  }

  void raise() const {
    if (log_ != nullptr && !raised_.load(std::memory_order_relaxed) && !raised_.exchange(true))
      log_->warn(topic_, message_);
  }

 private:
  Log* log_ = nullptr;
  std::string topic_;
  std::string message_;
  mutable std::atomic<bool> raised_ = false;
};

// Heights above the ground, which lies at z = 0 unless the case has one.
class Heights {
 public:
  static void declare(Schema& schema, std::optional<double>& reference);

  // Throws KeyError if the wind is sheared and the first body is not above the ground.
  void attach(const InflowSite& site, std::optional<double> reference, bool sheared);

  [[nodiscard]] double reference() const { return reference_; }
  [[nodiscard]] double ground() const { return ground_; }
  // A profile keeps its value below a hundredth of the reference height.
  [[nodiscard]] double of(double z) const;

 private:
  double ground_ = 0;
  double reference_ = 1;
  OneTimeWarning below_;
};

// Which way a wind blows.
struct WindDirection {
  double direction{};
  std::optional<double> from;

  void declare(Schema& schema);
  static void declare_from(Schema& schema, std::optional<double>& from);

  // rad, from x about +z.
  [[nodiscard]] double angle() const { return from ? std::remainder(1.5 * pi - *from, 2 * pi) : direction; }
};

struct ProfileParams {
  double speed{};
  std::optional<double> reference_height;
  WindDirection direction;
  double veer{};
  double exponent = 0;
  std::optional<double> roughness;

  void declare(Schema& schema);
  // For the mean of a turbulent wind, which may follow either law.
  void declare_with_laws(Schema& schema);
};

// A steady, level wind whose speed and direction depend on the height.
class Profile : public Inflow {
 public:
  explicit Profile(const ProfileParams& params);

  void attach(const InflowSite& site) override;
  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override;
  void background(std::span<const Vec3> points, double time, std::span<Vec3> result) const final {
    Profile::velocity(points, time, result);
  }
  [[nodiscard]] Vec3 mean(const Vec3& point) const final;
  [[nodiscard]] bool uniform() const override { return !sheared(); }
  [[nodiscard]] bool steady() const override { return true; }

 protected:
  [[nodiscard]] const Heights& heights() const { return heights_; }

 private:
  [[nodiscard]] bool sheared() const { return params_.exponent != 0 || params_.roughness || params_.veer != 0; }

  ProfileParams params_;
  Heights heights_;
};

// Level axes with x along a wind's direction.
class WindAxes {
 public:
  explicit WindAxes(double direction) : cosine_(std::cos(direction)), sine_(std::sin(direction)) {}

  [[nodiscard]] Vec3 from_case(const Vec3& a) const {
    return {cosine_ * a.x + sine_ * a.y, cosine_ * a.y - sine_ * a.x, a.z};
  }
  [[nodiscard]] Vec3 to_case(const Vec3& a) const {
    return {cosine_ * a.x - sine_ * a.y, cosine_ * a.y + sine_ * a.x, a.z};
  }

 private:
  double cosine_;
  double sine_;
};

}  // namespace wakeloom::modules::inflow
