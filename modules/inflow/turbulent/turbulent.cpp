#include "modules/inflow/turbulent/turbulent.hpp"

#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/turbulent/field.hpp"
#include "modules/inflow/turbulent/fitting.hpp"
#include "modules/inflow/wind_class.hpp"

namespace wakeloom::modules::inflow {
namespace {

struct TurbulentParams : ProfileParams, RandomFieldParams {
  std::optional<double> intensity;
  std::string turbulence_class;
  std::optional<Vec3> deviations;
  std::optional<double> length;
  std::optional<double> gamma;

  void declare(Schema& schema) {
    declare_with_laws(schema);
    declare_spectrum(schema);
    schema.add("intensity", intensity,
               {.default_value = "none",
                .range = {0, 1},
                .help = "The standard deviation of u at the reference height, over the speed."});
    schema.add("class", turbulence_class,
               {.default_value = "none",
                .words = {"none", "A+", "A", "B", "C"},
                .help = "The normal turbulence of IEC 61400-1, in place of intensity."});
    schema.add("deviations", deviations,
               {.default_value = "none",
                .unit = Unit::speed,
                .range = not_negative,
                .help = "Those of u, v and w at the reference height, in place of intensity."});
    schema.add("length", length,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = {1e-3, 1e5},
                .help = "Mann's L, or Kaimal's integral length of u. auto is the standard's for the reference height: "
                        "33.6 m and 340.2 m from 60 m up."});
    schema.add("gamma", gamma,
               {.default_value = "auto",
                .range = {0, 5},
                .help = "Mann's distortion by shear; 0 is isotropic. auto is 3.9, or else fits the deviations."});
    declare_seed(schema);
    schema.without_effect({"gamma"}, [this] { return spectrum != "mann"; }, "with Kaimal's spectrum");
  }
};

// A profile, and a frozen random field that moves with the speed at the reference height.
class Turbulent final : public Profile {
 public:
  explicit Turbulent(const TurbulentParams& params)
      : Profile(params), params_(params), axes_(params.direction.angle()) {
    const std::array given{params.intensity.has_value(), params.turbulence_class != "none",
                           params.deviations.has_value()};
    if (std::ranges::count(given, true) != 1)
      throw KeyError("intensity", "give one of intensity, class and deviations");
  }

  void attach(const InflowSite& site) override {
    Profile::attach(site);
    // A tower's foot stays where it is when the rotor yaws or tilts.
    origin_ = site.foot.value_or(site.centre);
    origin_.z = heights().ground();
    const bool mann = params_.spectrum == "mann";
    follows_ground_ = mann && site.ground;
    if (follows_ground_ && heights().reference() <= 0)
      throw KeyError("reference_height", "the reference body's centre is not above the ground, so give this");

    // A body that reaches below z = 0 in a case without a ground has no height; its diameter then stands in.
    const bool has_height = site.ground || params_.reference_height || heights().reference() >= site.diameter / 2;
    const double height = has_height && heights().reference() > 0 ? heights().reference() : site.diameter;
    const double scale = 0.7 * std::min(height, 60.0);  // IEC 61400-1's Lambda_1
    const double length = params_.length.value_or((mann ? 0.8 : 8.1) * scale);
    const auto shells =
        turbulence::make_shells(mann ? length : 0.8 / 8.1 * length, site.diameter / 30, follows_ground_);
    field_ = std::make_unique<turbulence::FrozenField>(
        mann ? mann_spectrum(length, height, shells) : kaimal_spectrum(length, shells), shells, params_.seed);
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    thread_local std::vector<Vec3> places;
    thread_local std::vector<Vec3> gusts;
    places.resize(points.size());
    gusts.assign(points.size(), {});
    std::ranges::transform(points, places.begin(), [&](const Vec3& point) { return in_field(point, time); });
    field_->add(places, gusts);
    background(points, time, velocity);
    for (std::size_t index = 0; index < points.size(); ++index) velocity[index] += axes_.to_case(gusts[index]);
  }

  void resolved_velocity(const Grid& grid, double time, Block& block) const override {
    const Box& box = block.box();
    if (box.empty()) return;
    Vec3 along = axes_.from_case(grid.along);
    if (along.x > 0 && std::abs(along.y) < 1e-12) along = {1, 0, 0};  // which is quicker
    field_->sample_resolved({in_field(grid.position(box.low), time), along, grid.cell_size}, block);
    const Vec3 x = axes_.from_case({1, 0, 0});
    const auto cosine = static_cast<Real>(x.x);
    const auto sine = static_cast<Real>(-x.y);
    const Index plane = block.strides()[2];
    for (int z = 0; z < box.size(2); ++z) {
      const Vec3 wind = mean(grid.position({box.low[0], box.low[1], box.low[2] + z}));
      const std::array level{static_cast<Real>(wind.x), static_cast<Real>(wind.y)};
      Real* u = block[0] + z * plane;
      Real* v = block[1] + z * plane;
#pragma omp simd
      for (Index node = 0; node < plane; ++node) {
        const Real gust = u[node];
        u[node] = level[0] + cosine * gust - sine * v[node];
        v[node] = level[1] + sine * gust + cosine * v[node];
      }
    }
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] bool steady() const override { return false; }
  [[nodiscard]] bool follows_ground() const override { return follows_ground_; }
  [[nodiscard]] double bytes() const override { return field_ ? field_->bytes() : 0; }

 private:
  [[nodiscard]] Vec3 in_field(const Vec3& point, double time) const {
    return axes_.from_case(point - origin_) - Vec3{params_.speed * time, 0, 0};
  }

  // m/s, by the intensity or the class.
  [[nodiscard]] double streamwise_deviation() const {
    for (const auto& [category, intensity] : turbulence_categories) {
      if (params_.turbulence_class == category) return WindClass{0, intensity}.normal_deviation(params_.speed);
    }
    return params_.intensity.value_or(0) * params_.speed;
  }

  [[nodiscard]] turbulence::Spectrum mann_spectrum(double length, double height,
                                                   std::span<const turbulence::Shell> shells) const {
    if (!params_.deviations || *params_.deviations == Vec3{})
      return turbulence::fit_level(streamwise_deviation(), length, params_.gamma.value_or(3.9), height, shells);
    const auto fitted = turbulence::fit_deviations(*params_.deviations, length, params_.gamma, height, shells);
    if (!fitted) {
      throw KeyError("deviations",
                     "these differ too much for Mann's model, whose own are as 1 : 0.7 : 0.5; bring them nearer to "
                     "that, or use spectrum: kaimal");
    }
    return *fitted;
  }

  [[nodiscard]] turbulence::Spectrum kaimal_spectrum(double length, std::span<const turbulence::Shell> shells) const {
    return turbulence::KaimalSpectrum{
        .length = length,
        .deviations = params_.deviations.value_or(streamwise_deviation() * Vec3{1, 0.8, 0.5}),
        .highest = shells.back().highest};
  }

  TurbulentParams params_;
  WindAxes axes_;
  Vec3 origin_;
  bool follows_ground_ = false;
  std::unique_ptr<turbulence::FrozenField> field_;
};

}  // namespace

void RandomFieldParams::declare_spectrum(Schema& schema) {
  schema.add("spectrum", spectrum,
             {.default_value = "mann",
              .words = {"mann", "kaimal"},
              .help = "The two models of IEC 61400-1. Only mann is free of divergence, and so suits a resolved wake."});
}

void RandomFieldParams::declare_seed(Schema& schema) {
  schema.add("seed", seed, {.default_value = "1", .range = {0, 1e9}, .help = "Chooses the turbulence."});
}

std::unique_ptr<Inflow> make_turbulent_wind(const ProfileParams& profile, const RandomFieldParams& field,
                                            double intensity) {
  return std::make_unique<Turbulent>(TurbulentParams{profile, field, intensity, "none", {}, {}, {}});
}

Module turbulent() {
  return describe<Inflow, Turbulent, TurbulentParams>(
      "turbulent", "Mann's or Kaimal's turbulence on a profile, made from a seed for any site and duration.");
}

}  // namespace wakeloom::modules::inflow
