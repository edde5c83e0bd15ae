#include "framework/wake/turned_wake.hpp"

#include <deque>

#include "framework/bodies/site.hpp"

namespace wakeloom {
namespace {

// About the case's z axis, so that points and vectors turn alike.
class Turn {
 public:
  explicit Turn(const Vec3& along) : axes_{.origin = {}, .along = along} {}

  [[nodiscard]] const Vec3& along() const { return axes_.along; }
  [[nodiscard]] Vec3 in(const Vec3& a) const { return axes_.from_case(a); }
  [[nodiscard]] Vec3 out(const Vec3& a) const { return axes_.to_case(a); }

  [[nodiscard]] std::vector<Vec3> in(std::span<const Vec3> all) const {
    std::vector<Vec3> result(all.size());
    std::ranges::transform(all, result.begin(), [&](const Vec3& each) { return in(each); });
    return result;
  }
  void take_out(std::span<Vec3> all) const {
    for (Vec3& each : all) each = out(each);
  }
  void take_out(std::span<Segment> all) const {
    for (Segment& each : all) std::tie(each.from, each.to) = std::pair(out(each.from), out(each.to));
  }

  [[nodiscard]] BodyTraits in(BodyTraits traits) const {
    for (Vec3* each : {&traits.volume.centre, &traits.volume.axis, &traits.towing}) *each = in(*each);
    if (traits.hub) traits.hub = in(*traits.hub);
    if (traits.foot) traits.foot = in(*traits.foot);
    return traits;
  }

  void take_in(const Pose& from, Pose& pose) const {
    pose = from;
    pose.own_axes = true;
    move({.rotation = {0, 0, -std::atan2(along().y, along().x)}}, pose);
    pose.own_axes = from.own_axes;
    const Surface& surface = from.surface;
    pose.surface = {surface.rows, in(surface.corners), in(surface.points), in(surface.velocities)};
  }

 private:
  Grid axes_;
};

class TurnedInflow final : public Inflow {
 public:
  TurnedInflow(const Inflow& inflow, const Turn& turn) : inflow_(inflow), turn_(turn) {}

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    ask(&Inflow::velocity, points, time, velocity);
  }
  void background(std::span<const Vec3> points, double time, std::span<Vec3> result) const override {
    ask(&Inflow::background, points, time, result);
  }

  void resolved_velocity(const Grid& grid, double time, Block& block) const override {
    inflow_.resolved_velocity({turn_.out(grid.origin), grid.cell_size, turn_.along()}, time, block);
    const auto cosine = static_cast<Real>(turn_.along().x);
    const auto sine = static_cast<Real>(turn_.along().y);
    const Index count = block.box().count();
    Real* u = block[0];
    Real* v = block[1];
#pragma omp simd
    for (Index node = 0; node < count; ++node) {
      const Real east = u[node];
      u[node] = cosine * east + sine * v[node];
      v[node] = cosine * v[node] - sine * east;
    }
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override { return turn_.in(inflow_.mean(turn_.out(point))); }
  [[nodiscard]] bool uniform() const override { return inflow_.uniform(); }
  [[nodiscard]] bool steady() const override { return inflow_.steady(); }
  [[nodiscard]] bool follows_ground() const override { return inflow_.follows_ground(); }
  [[nodiscard]] std::optional<TableSpan> table() const override { return inflow_.table(); }

 private:
  void ask(decltype(&Inflow::velocity) method, std::span<const Vec3> points, double time,
           std::span<Vec3> result) const {
    std::vector<Vec3> outside(points.begin(), points.end());
    turn_.take_out(outside);
    (inflow_.*method)(outside, time, result);
    for (Vec3& value : result) value = turn_.in(value);
  }

  const Inflow& inflow_;
  Turn turn_;
};

class TurnedFlow final : public FlowField {
 public:
  TurnedFlow(const FlowField& flow, const Turn& turn) : flow_(flow), turn_(turn) {}

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
    flow_.induced_velocity(turn_.in(points), velocity);
    turn_.take_out(velocity);
  }
  void vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    flow_.vorticity(turn_.in(points), vorticity);
    turn_.take_out(vorticity);
  }

  [[nodiscard]] Snapshot snapshot() const override {
    Snapshot snapshot = flow_.snapshot();
    snapshot.grid = {turn_.out(snapshot.grid.origin), snapshot.grid.cell_size, turn_.along()};
    turn_.take_out(snapshot.filaments);
    return snapshot;
  }

  [[nodiscard]] Diagnostics diagnostics() const override {
    Diagnostics all = flow_.diagnostics();
    for (Vec3* each : {&all.circulation, &all.impulse, &all.angular_impulse, &all.centroid}) *each = turn_.out(*each);
    return all;
  }

  [[nodiscard]] std::string refuse_modes(const ModeChoice& choice) const override {
    return flow_.refuse_modes(in(choice));
  }
  [[nodiscard]] std::vector<double> mode_energies(const ModeChoice& choice) const override {
    return flow_.mode_energies(in(choice));
  }

  [[nodiscard]] std::optional<Vec3> hot_spot() const override {
    const std::optional<Vec3> spot = flow_.hot_spot();
    return spot ? std::optional(turn_.out(*spot)) : std::nullopt;
  }

 private:
  [[nodiscard]] ModeChoice in(const ModeChoice& choice) const {
    return {choice.azimuthal, turn_.in(choice.axis), turn_.in(choice.centre), choice.highest};
  }

  const FlowField& flow_;
  Turn turn_;
};

class TurnedWake final : public Wake {
 public:
  TurnedWake(std::shared_ptr<Wake> wake, const Vec3& along) : turn_(along), wake_(std::move(wake)) {}

  [[nodiscard]] WakeTraits traits() const override { return wake_->traits(); }

  void attach(const Scene& scene) override {
    Scene inner = scene;
    inner.inflow = &inflow_.emplace(*scene.inflow, turn_);
    std::vector<Site::Member> members = scene.site->members();
    for (WakeSource& source : inner.bodies) {
      Site::Member& member = members[bodies_.size()];
      TurnedBody& body = bodies_.emplace_back(TurnedBody{source, turn_.in(*source.traits)});
      follow(body);
      member = {member.name, &body.traits, turn_.in(member.wind)};
      source.traits = &body.traits;
      source.pose = &body.pose;
      source.onset = &body.onset;
      source.pose_data = &body.pose_data;
      if (!source.drag_strips) continue;
      source.drag_strips = [this, &body] {
        std::vector<DragStrip> strips = body.outer.drag_strips();
        for (DragStrip& strip : strips)
          std::tie(strip.from, strip.to) = std::pair(turn_.in(strip.from), turn_.in(strip.to));
        return strips;
      };
    }
    inner.site = &site_.emplace(std::move(members), scene.site->reference_index(), scene.site->named());
    inner.probes = turn_.in(scene.probes);
    inner.fine_probes = turn_.in(scene.fine_probes);
    for (std::vector<Vec3>& volume : inner.volumes) volume = turn_.in(volume);
    wake_->attach(inner);
    if (const FlowField* flow = wake_->flow_field()) flow_.emplace(*flow, turn_);
  }

  void add_stages(TaskGraph& graph) override {
    for (TurnedBody& body : bodies_)
      graph.add(
          {body.outer.name + ".turn", {body.outer.pose_data}, {&body.pose_data}, [this, &body] { follow(body); }});
    wake_->add_stages(graph);
  }

  void induction(std::size_t body, Induction& induction) override {
    wake_->induction(body, induction);
    turn_.take_out(induction.base);
    turn_.take_out(induction.influence);
    for (auto& segments : induction.newest) turn_.take_out(segments);
  }

  void shed(std::size_t body, const Loading& loading) override {
    Loading& own = bodies_[body].loading = loading;
    for (SectionLoad& load : own.sections) load.force = turn_.in(load.force);
    wake_->shed(body, own);
  }

  [[nodiscard]] WakeCost cost(double duration) const override { return wake_->cost(duration); }
  [[nodiscard]] double reach(std::size_t body) const override { return wake_->reach(body); }
  [[nodiscard]] std::optional<double> quick_start() const override { return wake_->quick_start(); }
  [[nodiscard]] double stable_step() const override { return wake_->stable_step(); }
  void keep(Archive& archive) override { wake_->keep(archive); }
  [[nodiscard]] const FlowField* flow_field() const override { return flow_ ? &*flow_ : nullptr; }
  [[nodiscard]] WakeStatus status() const override { return wake_->status(); }

 private:
  struct TurnedBody {
    WakeSource outer;
    BodyTraits traits;
    Pose pose{};
    std::vector<Vec3> onset{};
    Loading loading{};
    StageData pose_data{outer.name + ".turned_pose"};
  };

  void follow(TurnedBody& body) const {
    turn_.take_in(*body.outer.pose, body.pose);
    body.onset = turn_.in(*body.outer.onset);
  }

  Turn turn_;
  std::optional<TurnedInflow> inflow_;
  std::deque<TurnedBody> bodies_;
  std::optional<Site> site_;
  std::shared_ptr<Wake> wake_;
  std::optional<TurnedFlow> flow_;
};

}  // namespace

std::shared_ptr<Wake> turned(std::shared_ptr<Wake> wake, const Vec3& along) {
  return std::make_shared<TurnedWake>(std::move(wake), along);
}

}  // namespace wakeloom
