#include <fmt/format.h>

#include "framework/backend/backend.hpp"
#include "framework/backend/host/host_mesh.hpp"
#include "framework/wake/force_projector.hpp"
#include "framework/wake/mesh_velocity.hpp"
#include "framework/wake/particle_flow_field.hpp"
#include "registry/wakeloom.hpp"
#include "tests/support/fields.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

// A ring in still air, and all that its levels share.
struct RingScene {
  RingScene() {
    scene.inflow = inflow.get();
    scene.vortices = {ring.get()};
    scene.clock = &clock;
    scene.log = &log;
    scene.backend = &backend;
    scene.data = &data;
  }

  std::shared_ptr<Inflow> inflow = make<Inflow>("{type: uniform, speed: 0}");
  std::shared_ptr<Vortex> ring = make<Vortex>("{type: ring, radius: 1, core_radius: 0.2, circulation: 1}");
  Clock clock;
  Log log;
  Backend backend{Ranks::alone(), nullptr, log};
  StepData data;
  Scene scene;
};

MeshParams params_with_cells_of(double size) {
  MeshParams params;
  params.cell_size = size;
  params.boundaries.axes.fill(make<Boundary>("automatic"));
  params.kernel = make<Kernel>("gaussian");
  params.mapping = make<Mapping>("m4_prime");
  params.integrator = make<Integrator>("rk3");
  params.stretching = make<Stretching>("conservative");
  params.sgs = make<SubGridModel>("none");
  params.poisson = make<Poisson>("hockney");
  params.filters = {{"magnitude", make<Filter>("magnitude")}};
  return params;
}

// One level with its own cells, and so many steps to each of the scene's.
class RingLevel {
 public:
  RingLevel(const Scene& scene, double cell_size, int substeps)
      : params_(params_with_cells_of(cell_size)),
        layout_(lay_out(params_, scene, false)),
        level_(params_, scene, layout_, scene.backend->mesh(MeshLevel::geometry(params_, layout_))),
        context_{scene, level_, near_wakes_, {}},
        method_(mesh_velocity(params_, context_)),
        substeps_(substeps) {
    level_.begin_with_vortices();
    level_.make_particles();
    method_->evaluate(1);
  }

  void add_stage(TaskGraph& graph, double step) {
    graph.add({"advance", {}, {&data_}, [this, step] {
                 ParticleSystem system(context_, *method_);
                 for (int substep = 0; substep < substeps_; ++substep) {
                   params_.integrator->advance(system, step / substeps_, {});
                   level_.begin_remeshing();
                   level_.apply_filters([] { return std::vector<Segment>(); }, {}, method_->solver());
                   level_.make_particles();
                   method_->evaluate(1);
                 }
               }});
  }

  [[nodiscard]] Diagnostics diagnostics() { return particle_flow_field(params_, context_, *method_)->diagnostics(); }

 private:
  MeshParams params_;
  Layout layout_;
  MeshLevel level_;
  NearWakes near_wakes_;
  WakeContext context_;
  std::unique_ptr<VelocityMethod> method_;
  int substeps_;
  StageData data_;
};

// A disc of uniform thrust, which has no blades, sections or polars. It samples the flow at its centre.
class ThrustDisc final : public Body {
 public:
  static constexpr double radius = 10;  // m
  static constexpr double thrust_coefficient = 0.5;

  ThrustDisc() {
    traits_.diameter = 2 * radius;
    traits_.volume = {.centre = {}, .axis = {1, 0, 0}, .radius = radius, .half_length = 0};
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return model_; }
  [[nodiscard]] double longest_step(const Ambient& ambient) const override { return radius / 5 / norm(ambient.wind); }

  void place(double /*time*/, const Ambient& /*ambient*/, Pose& pose) const override {
    pose.clear(traits_.volume);
    pose.surface.points = pose.surface.velocities = {Vec3{}};
  }

  void total_loads(double /*time*/, const Ambient& /*ambient*/, const Pose& /*pose*/,
                   std::span<const SectionLoad> /*loads*/, std::vector<Metric>& totals) const override {
    totals = {{"induction", model_.induction}};
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& /*ambient*/) const override {
    return totals;
  }

 private:
  class Force final : public Coupling {
   public:
    explicit Force(const CouplingSite& site) : projector_(site, *make<Projection>("gaussian"), 1) {
      const double spacing = projector_.spacing() / 2;
      const auto count = static_cast<int>(radius / spacing) + 1;
      for_each_node({{0, -count, -count}, {1, count + 1, count + 1}}, [&](const Node& node) {
        const Vec3 position = Grid{{}, spacing}.local(node);
        if (norm(position) < radius) forces_.push_back({position, {}});
      });
      const double thrust =
          thrust_coefficient * site.scene.fluid.density / 2 * square(radius * site.layout.wind.x) * pi;
      for (PointForce& point : forces_) point.force.x = thrust / static_cast<double>(forces_.size());
    }

    void complete_induction(std::span<const Vec3> /*points*/, Induction& /*induction*/) override {}
    void shed(const Loading& /*loading*/) override {}
    [[nodiscard]] bool has_source() const override { return true; }
    [[nodiscard]] const Particles* source_of_step() override { return &projector_.project(forces_); }
    [[nodiscard]] Box reach() const override { return projector_.reach(); }

   private:
    ForceProjector projector_;
    std::vector<PointForce> forces_;
  };

  struct Model final : LiftingBody {
    [[nodiscard]] ModelTraits traits() const override {
      return {.body_force = [](const CouplingSite& site) { return std::make_unique<Force>(site); },
              .uses_polars = false};
    }
    void lay_surface(Pose& /*pose*/) const override {}
    bool solve(const BladeFlow& flow, Loading& /*loading*/) override {
      induction = -flow.induction.base[0].x / flow.onset[0].x;
      return true;
    }

    double induction = 0;
  };

  BodyTraits traits_;
  Model model_;
};

}  // namespace

TEST_CASE("two mesh levels run side by side in one scene, each as it would alone") {
  constexpr double step = 0.1;
  const auto run = [](std::initializer_list<std::pair<double, int>> cells_and_substeps) {
    const RingScene ring;
    std::deque<RingLevel> levels;
    TaskGraph graph;
    for (const auto& [size, substeps] : cells_and_substeps)
      levels.emplace_back(ring.scene, size, substeps).add_stage(graph, step);
    with_threads(2, [&] {
      graph.run();
      graph.run();
    });
    std::vector<Diagnostics> results(levels.size());
    std::ranges::transform(levels, results.begin(), &RingLevel::diagnostics);
    return results;
  };
  const std::vector<Diagnostics> both = run({{0.1, 1}, {0.05, 2}});
  CHECK(both[0].energy == run({{0.1, 1}})[0].energy);
  CHECK(both[1].energy == run({{0.05, 2}})[0].energy);
  // Saffman's (1970) speed. The coarse level has two cells to the core's radius.
  CHECK(both[0].centroid.x / (2 * step) == within(0.23883, 0.03));
  CHECK(both[1].centroid.x / (2 * step) == within(0.23883, 0.003));
  CHECK(both[0].impulse.x == within(both[1].impulse.x, 1e-3));
}

TEST_CASE("a disc without blades has the induction of momentum theory") {
  CaseSource source{
      .text = "inflow: {speed: 8}\nbodies: {disc: thrust_disc}\nwake: {cell_size: D/12, length: 4 D}\ntime: {end: 14}",
      .modules = {describe<Body, ThrustDisc>("thrust_disc", "A disc of uniform thrust.")}};
  wakeloom::Run run(source);
  run.run_to_end();
  const double induction = value_of(run.simulation().bodies()[0].totals, "induction");
  MESSAGE("induction at the centre: " << induction);
  // Momentum theory gives the mean over the disc. The centre's differs a little, as the wake expands.
  CHECK(induction == within((1 - std::sqrt(1 - ThrustDisc::thrust_coefficient)) / 2, 0.1));
  source.settings = {"wake=filaments"};
  CHECK_THROWS_WITH_AS(load_case(source), doctest::Contains("puts its forces on a mesh"), InputError);
}

TEST_CASE("an output can read a ring's vorticity from any wake that holds it") {
  for (const char* wake : {"particle_mesh", "particles"}) {
    CAPTURE(wake);
    const auto simulation = load_case(shipped("ring.yaml"), {fmt::format("wake={{type: {}, cell_size: 0.05}}", wake),
                                                             "vortices.ring.core_radius=0.2"});
    simulation->step();
    const std::vector<Vec3> points{{0, 1, 0}, {0.11, 0, 1.07}, {50, 0, 0}};
    std::vector<Vec3> found(points.size());
    std::vector<Vec3> exact(points.size());
    simulation->wake().flow_field()->vorticity(points, found);
    simulation->setup().vortices[0].module->add_vorticity(points, exact);
    for (std::size_t index = 0; index < points.size(); ++index)
      CHECK(norm(found[index] - exact[index]) < 0.005 * norm(exact[0]));
  }
}

TEST_CASE("the vorticity of a wing's filaments points along the strongest of them") {
  const auto simulation = load_case(shipped("elliptic_wing.yaml"), {"wake={type: filaments, core: lamb_oseen}"});
  for (int step = 0; step < 30; ++step) simulation->step();
  const FlowField& flow = *simulation->wake().flow_field();
  const Segment filament = std::ranges::max(flow.snapshot().filaments, {}, [](const Segment& each) {
    return each.age > 0 ? each.core_radius * std::abs(each.circulation) : 0;
  });
  const Vec3 point = flow.snapshot().grid.origin + (filament.from + filament.to) / 2;
  Vec3 vorticity;
  flow.vorticity({&point, 1}, {&vorticity, 1});
  CHECK(dot(vorticity, filament.circulation * (filament.to - filament.from)) > 0);
}

TEST_CASE("a wake displaces and stretches the inflow's vorticity to fourth order, unless it is weak") {
  // The inflow is a Beltrami flow, which is its own curl W. The wake is u = (2, 0, x), so the exact rate is
  // (W . grad) u - (u . grad) W.
  const auto inflow = [](const Vec3& at) {
    return Vec3{std::sin(at.z), std::sin(at.x) + std::cos(at.z), std::cos(at.x)};
  };
  const auto induced = [](const Vec3& at) { return Vec3{2, 0, at.x}; };
  const auto exact = [](const Vec3& at) {
    return Vec3{0, 0, std::sin(at.z)} - 2 * Vec3{0, std::cos(at.x), -std::sin(at.x)} -
           at.x * Vec3{std::cos(at.z), -std::sin(at.z), 0};
  };
  const auto error = [&](int cells, double weak_speed, double share) {
    const Grid grid{{}, 2.0 / cells};
    const Box around = centred(cells + TurbulenceTerm::reach);
    Field rate = field_of(centred(cells), [](const Node& /*node*/) { return Vec3{}; });
    HostMesh(MeshGeometry{grid.cell_size})
        .add_turbulence(
            {field_of(around, [&](const Node& node) { return induced(grid.local(node)); }),
             field_of(around, [&](const Node& node) { return induced(grid.local(node)) + inflow(grid.local(node)); }),
             weak_speed},
            rate);
    return largest_error(rate, rate.box(), [&](const Node& node) { return share * exact(grid.local(node)); });
  };
  CHECK(std::log2(error(3, 0, 1) / error(6, 0, 1)) == within(4, 0.1));
  CHECK(std::log2(error(6, 0, 1) / error(12, 0, 1)) == within(4, 0.1));
  CHECK(error(6, 30, 0) < 1e-3);  // of a rate of 4
}

TEST_CASE("a field that a device has changed cannot be read on the host") {
  Field field;
  field.reset({{}, {4, 4, 4}});
  field.zero(0);
  field.values().device_copy().valid = DeviceCopy::Valid::device;
  CHECK_THROWS_AS((void)field.at({}), std::logic_error);
  CHECK_THROWS_AS((void)HostMesh(MeshGeometry{}).largest_magnitude(field), std::logic_error);
}

TEST_CASE("the estimates rank the Poisson solvers as their runs do") {
  const auto seconds = [](const std::string& solver, double apart) {
    const std::string ring = "type: ring, radius: 1, core_radius: 0.4, circulation: 1";
    return load_case(shipped("ring.yaml"),
                     {fmt::format("vortices={{a: {{{0}}}, b: {{{0}, position: [{1}, {1}, {1}]}}}}", ring, apart),
                      "wake={cell_size: 0.1, poisson: " + solver + "}"})
        ->forecast()
        .core_seconds;
  };
  CHECK(2 * seconds("hockney", 1) < seconds("james_lackner", 1));
  CHECK(2 * seconds("hockney", 1) < seconds("monolithic", 1));
  CHECK(4 * seconds("james_lackner", 23) < seconds("hockney", 23));
  CHECK(2 * seconds("hockney", 23) < seconds("monolithic", 23));
}

}  // namespace wakeloom::test
