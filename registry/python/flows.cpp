#include "framework/mesh/eddy_viscosity.hpp"
#include "registry/python/hosted.hpp"
#include "registry/stepping/stepper.hpp"

namespace wakeloom::python {
namespace {

class HostedInflow final : public Inflow {
 public:
  explicit HostedInflow(const Hosted& host) : host_(host), steady_(host.attribute<bool>("steady")) {}

  void attach(const InflowSite& site) override {
    host_.call_in_setup(
        [&](nb::handle host) { host.attr("start")(to_array(site.centre), site.diameter, site.ground); });
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    evaluate(points, time, velocity);
  }

  void background(std::span<const Vec3> points, double /*time*/, std::span<Vec3> result) const override {
    evaluate(points, std::nullopt, result);
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override {
    Vec3 result;
    evaluate({&point, 1}, std::nullopt, {&result, 1});
    return result;
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] bool steady() const override { return steady_; }
  void keep(Archive& archive) override { host_.keep(archive); }

 private:
  // Without a time, the mean.
  void evaluate(std::span<const Vec3> points, std::optional<double> time, std::span<Vec3> result) const {
    if (points.empty()) return;
    host_.call([&](nb::handle host) {
      const auto array = nb::cast<Numbers>(host.attr("velocity")(to_array(points), time));
      numbers_of(array, 3 * result.size());
      std::ranges::copy(vectors_of(array), result.begin());
    });
  }

  Hosted host_;
  bool steady_;
};

class HostedOutput final : public Analysis {
 public:
  explicit HostedOutput(Hosted host) : host_(std::move(host)) {}

  void attach(const RunView& run) override {
    run_ = run;
    host_.call_in_setup([&](nb::handle host) { points_ = vectors_of(nb::cast<Numbers>(host.attr("points")())); });
    check_points(points_);
    columns_ = host_.attribute<std::vector<std::string>>("columns");
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }

  void open(ResultFolder& folder, const std::string& stem) override { table_ = folder.table(stem + ".csv", columns_); }

  void record(const FlowField* flow) override {
    host_.call([&](nb::handle host) {
      nb::dict loads;
      for (const BodyState& state : *run_.bodies) loads[to_text(state.name)] = to_dict(state.totals);
      const Loan loan;
      const nb::object sampler =
          loan.lend<const Numbers&, bool>([&](const Numbers& array, bool curl) { return sample(flow, array, curl); });
      const nb::object row = host.attr("record")(run_.clock->step, run_.clock->time, loads, sampler);
      if (!row.is_none()) table_.add_row(numbers_of(nb::cast<Numbers>(row), columns_.size()));
    });
  }

  void keep(Archive& archive) override { host_.keep(archive); }

 private:
  [[nodiscard]] nb::object sample(const FlowField* flow, const Numbers& array, bool vorticity) const {
    if (flow == nullptr) throw InputError("this wake has no flow field; use the wake filaments or particle_mesh");
    const std::vector<Vec3> points = vectors_of(array);
    check_points(points);
    std::vector<Vec3> values(points.size());
    if (!points.empty()) {
      const nb::gil_scoped_release released;
      std::vector<Vec3> inflow(points.size());
      vorticity ? flow->vorticity(points, values) : flow->induced_velocity(points, values);
      if (!vorticity) run_.inflow->velocity(points, run_.clock->time, inflow);
      std::ranges::transform(values, inflow, values.begin(), std::plus());
    }
    return to_array(values);
  }

  Hosted host_;
  RunView run_;
  std::vector<Vec3> points_;
  std::vector<std::string> columns_;
  CsvFile table_;
};

class HostedSubGridModel final : public SubGridModel {
 public:
  explicit HostedSubGridModel(Hosted host) : host_(std::move(host)) {}

  [[nodiscard]] int ghosts() const override { return 2; }

  // For a model of a few dozen array operations.
  [[nodiscard]] Cost cost() const override { return {.core_seconds = 2e-7}; }

  double add_rate(const TileFlow& flow, Block& spare, Block& rate) const override {
    const Box box = rate.box().grown(ghosts() - flow.ghosts);
    const Node shape = box.shape();
    const auto count = static_cast<std::size_t>(box.count());
    std::vector<double> values;
    values.reserve(6 * count);
    for (const Block* block : {&flow.velocity, &flow.vorticity}) {
      for (int axis = 0; axis < 3; ++axis)
        for_each_node(box, [&](const Node& node) { values.push_back((*block)[axis][block->box().offset(node)]); });
    }
    host_.call([&](nb::handle host) {
      const nb::object fields =
          to_array(std::move(values), {2, 3, static_cast<std::size_t>(shape[2]), static_cast<std::size_t>(shape[1]),
                                       static_cast<std::size_t>(shape[0])});
      const auto array = nb::cast<Numbers>(host.attr("viscosity")(flow.cell_size, fields));
      const double* viscosity = numbers_of(array, count).data();
      spare.reset(rate.box(), 1);
      spare.zero();
      for_each_node(box, [&](const Node& node) {
        spare[0][spare.box().offset(node)] = static_cast<Real>(*viscosity++ / square(flow.cell_size));
      });
    });
    return add_eddy_diffusion(flow, flow.vorticity, spare, 0, rate);
  }

 private:
  Hosted host_;
};

}  // namespace

std::shared_ptr<void> hosted_inflow(const Hosted& host) {
  return std::shared_ptr<Inflow>(std::make_shared<HostedInflow>(host));
}

std::shared_ptr<void> hosted_output(const Hosted& host) {
  return std::shared_ptr<Analysis>(std::make_shared<HostedOutput>(host));
}

std::shared_ptr<void> hosted_sgs(const Hosted& host) {
  return std::shared_ptr<SubGridModel>(std::make_shared<HostedSubGridModel>(host));
}

}  // namespace wakeloom::python
