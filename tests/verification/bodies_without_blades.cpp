#include "framework/bodies/platform.hpp"
#include "registry/wakeloom.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// Keeps the flow at the one point of its body.
class PointSampler final : public LiftingBody {
 public:
  [[nodiscard]] ModelTraits traits() const override { return {.follows_polars = false, .uses_polars = false}; }
  bool solve(const BladeFlow& flow, Loading& loading) override {
    velocity = flow.onset[0] + flow.induction.at(0, loading.rings);
    return true;
  }

  Vec3 velocity;
};

struct AnemometerParams {
  Vec3 position;
  Platform platform;

  void declare(Schema& schema) {
    schema.add("position", position, {.unit = Unit::length, .help = "Of its point."});
    schema.add_group("platform", platform, "Moves it.");
  }
};

// The least that a body can be: no blades, sections or polars.
class Anemometer final : public Body {
 public:
  explicit Anemometer(AnemometerParams params) : params_(std::move(params)) {
    traits_.diameter = 1;
    traits_.volume = {params_.position, {1, 0, 0}, 0.5, 0};
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return model_; }
  [[nodiscard]] double longest_step(const Ambient& /*ambient*/) const override { return 1; }

  void place(double time, const Ambient& /*ambient*/, Pose& pose) const override {
    pose.clear(traits_.volume);
    pose.surface.points = {params_.position};
    pose.surface.velocities = {Vec3{}};
    params_.platform.carry(time, pose);
  }

  void total_loads(double /*time*/, const Ambient& /*ambient*/, const Pose& /*pose*/,
                   std::span<const SectionLoad> /*loads*/, std::vector<Metric>& totals) const override {
    totals = {{.name = "u", .value = model_.velocity.x}, {.name = "w", .value = model_.velocity.z}};
  }
  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& /*ambient*/) const override {
    return totals;
  }

 private:
  AnemometerParams params_;
  BodyTraits traits_;
  PointSampler model_;
};

// The last step's (u, w) at a point ahead of a sphere of radius 1, in a wind of 10.
std::array<double, 2> ahead_of_sphere(const Settings& settings) {
  wakeloom::Run run({.text = R"(
inflow: {speed: 10}
bodies:
  sphere: {type: hull, diameter: 2, sections: 16, lengthwise_panels: 16}
  probe: {type: anemometer, position: [-2, 0, 0]}
time: {step: 0.02, end: 0.06}
output: {report: false})",
                     .settings = settings,
                     .modules = {describe<Body, Anemometer, AnemometerParams>("anemometer", "One point.")}});
  REQUIRE(run.run_to_end() == wakeloom::Run::Status::completed);
  CHECK(contains(run.file("loads_probe.csv"), "step,time,u,w"));
  const auto& bodies = run.simulation().bodies();
  CHECK(bodies[0].pose.blades == 0);
  CHECK(bodies[0].pose.sections.front().polar == nullptr);
  return {value_of(bodies[1].totals, "u"), value_of(bodies[1].totals, "w")};
}

}  // namespace

// On the axis of a sphere, u = U (1 - (a / x)^3). The panels lie inside the sphere, and displace 3 % less.
TEST_CASE("a body without sections samples the flow of a body without blades") {
  for (const std::string wake : {"wake=filaments", "wake=prescribed", "wake={type: particle_mesh, cell_size: 0.25}",
                                 "wake={type: particles, cell_size: 0.25}"}) {
    CAPTURE(wake);
    CHECK(10 - ahead_of_sphere({wake})[0] == within(10. / 8, 0.04));
  }
}

TEST_CASE("a platform moves the points of a body without sections") {
  const auto [u, w] = ahead_of_sphere({"wake=filaments", "bodies.probe.platform.heave=[[0, 100], [1, 100.5]]"});
  CHECK(u == within(10, 1e-5));
  CHECK(w == within(-0.5, 1e-5));
}

}  // namespace wakeloom::test
