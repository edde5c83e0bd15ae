#include "modules/wake/filaments/filament_wake.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"

#include "framework/backend/backend.hpp"
#include "framework/bodies/site.hpp"
#include "framework/summation/direct.hpp"

namespace wakeloom::modules::wake {
namespace {

// From the sums of Output::gradient.
Vec3 curl_at(std::span<const double> sums, std::size_t target) {
  const auto along = [&](std::size_t axis) { return vector_at(sums, width(Output::gradient) * target + 3 + 3 * axis); };
  return {along(1).z - along(2).y, along(2).x - along(0).z, along(0).y - along(1).x};
}

}  // namespace

FilamentWake::FilamentWake(TrailParams params, std::shared_ptr<Integrator> integrator,
                           std::shared_ptr<FarField> far_field)
    : params_(std::move(params)),
      integrator_(std::move(integrator)),
      far_field_(std::move(far_field)),
      smoothing_(*params_.core) {}

void FilamentWake::attach(const Scene& scene) {
  if (!scene.vortices.empty())
    throw KeyError("vortices", "a wake of filaments has only what blades shed; use particle_mesh or particles");
  scene_ = scene;
  origin_ = scene.site->reference().volume.centre;
  // The truncation of the wake affects the flow up to a diameter upstream.
  age_ = time_to_travel(10);
  for (std::size_t body = 0; body < scene.bodies.size(); ++body) {
    const double probe = scene.site->farthest_behind(body, scene.probes);
    if (probe == 0 || convection_speed(body) == 0) continue;
    age_ = std::max(age_, (probe + scene.bodies[body].traits->diameter) / convection_speed(body));
    if (!params_.age || *params_.age * convection_speed(body) >= probe) continue;
    throw KeyError("wake.age", fmt::format("the wake would end before a probe or analysis {:.4g} m behind {}; use at "
                                           "least {:.4g} s, or auto",
                                           probe, scene.bodies[body].name, 1.001 * probe / convection_speed(body)));
  }
  age_ = params_.age.value_or(age_);
  if (age_ < 2 * scene.step) throw KeyError("wake.age", "must be at least two time steps");
  if (params_.roll_up_age >= age_) throw KeyError("wake.roll_up_age", "must be less than wake.age");
  for (const WakeSource& body : scene.bodies) {
    trails_.emplace_back(params_, scene, body, origin_, integrator_->traits().registers);
  }
  mean_induction_.resize(trails_.size());
}

double FilamentWake::time_to_travel(double diameters) const {
  return scene_.site->time_to_travel(diameters, 2 * diameters);
}

// A turbine's wake travels at about two thirds of the wind.
double FilamentWake::convection_speed(std::size_t body) const {
  const BodyTraits& traits = *scene_.bodies[body].traits;
  return (traits.revolution && !traits.propels && !scene_.site->hovers() ? 2. / 3 : 1) * scene_.site->speed(2);
}

double FilamentWake::nodes_up_to(double age) const {
  const double whole = std::min(age, params_.roll_up_age.value_or(infinity));
  double nodes = 0;
  for (const WakeSource& body : scene_.bodies) {
    nodes += (whole * static_cast<double>(body.pose->sheets() * (body.pose->panels + 1)) +
              2 * (age - whole) * static_cast<double>(body.pose->sheets())) /
             scene_.step;
  }
  return nodes;
}

WakeCost FilamentWake::cost_with(double nodes, double node_bytes) const {
  double sections = 0;
  for (const WakeSource& body : scene_.bodies) sections += static_cast<double>(body.pose->surface.points.size());
  // Measured: two filaments a node in the list and twice in the tree, and the integrator's registers twice.
  WakeCost cost{.elements = 2 * nodes,
                .bytes = nodes * (node_bytes + 400 + 6.0 * sizeof(Real) * integrator_->traits().registers)};
  if (cost.bytes > scene_.memory) {
    throw KeyError("wake.age",
                   fmt::format("about {:.3g} filaments would need {:.3g} GB, and limits.memory leaves {:.3g} GB; use "
                               "a longer time.step, fewer sections, a lower age or roll_up_age",
                               cost.elements, cost.bytes / 1e9, scene_.memory / 1e9));
  }
  cost.core_seconds_per_step = cost.elements * (2e-8 + 4e-10 * sections);
  return cost;
}

double FilamentWake::reach(std::size_t body) const {
  return convection_speed(body) > 0 ? convection_speed(body) * age_ : infinity;
}

// Where a filament has been stretched most.
std::optional<Vec3> FilamentWake::hot_spot() const {
  std::optional<Vec3> spot;
  double longest = 0;
  for (const Source& source : sources_) {
    const double length = norm(to_vec3(source.vector));
    if (!std::isfinite(length) || length <= longest) continue;
    longest = length;
    spot = origin_ + to_vec3(source.position);
  }
  return spot;
}

void FilamentWake::add_stages(TaskGraph& graph) {
  const StepData& data = *scene_.data;
  std::vector<const StageData*> reads{&data.circulation};
  for (const WakeSource& body : scene_.bodies) reads.push_back(body.pose_data);
  graph.add({"wake.advance", reads, {&filament_data_}, [this] { advance(); }});
  graph.add({"wake.list_filaments", {&filament_data_, &data.circulation}, {&data.flow}, [this] { list_sources(); }});
}

void FilamentWake::place_far_field() { far_field_ = scene_.backend->place(far_field_, "wake.far_field"); }

// The first stage is evaluated here, and not at the end of the last step, so that it has that step's circulation.
void FilamentWake::advance() {
  const Clock& clock = *scene_.clock;
  if (clock.step > 0) {
    evaluate(0);
    for (Trail& trail : trails_) {
      for (Sheet* sheet : trail.sheets()) sheet->start_history();
    }
  }
  for (Trail& trail : trails_) trail.lattice().move_blades(*trail.body().pose);
  if (clock.step > 0) {
    integrator_->advance(*this, clock.length, history_.steps());
    history_.add(clock.length);
    keep_above_ground();
  }
  scene_.log->timed("advection", [&] {
    for (Trail& trail : trails_) trail.release(clock.time, age_);
  });
}

// The images deflect free filaments, but a long step may take one through the ground, and frozen ones ignore them.
void FilamentWake::keep_above_ground() {
  if (!scene_.ground) return;
  for (Trail& trail : trails_) {
    for (Sheet* sheet : trail.sheets()) {
      if (!sheet->keep_above(*scene_.ground - origin_.z)) continue;
      scene_.log->warn("ground", "filaments reached the ground, and were held on it");
    }
  }
}

void FilamentWake::combine(Register target, std::initializer_list<Term> terms) {
  scene_.log->timed("advection", [&] {
    for (Trail& trail : trails_) {
      for (Sheet* sheet : trail.sheets()) sheet->state().combine(target, terms);
    }
  });
}

void FilamentWake::list_sources() {
  scene_.log->timed("filaments", [&] {
    sources_.clear();
    for (const Trail& trail : trails_) trail.append_old(sources_);
    old_sources_ = sources_.size();
    for (const Trail& trail : trails_) trail.append_young(1, sources_);
    elements_ = sources_.size();
  });
}

// At the start of a step the blades have not been moved yet, so they are where the last step ended.
std::span<const Source> FilamentWake::sources_at(double fraction, double quantum) {
  scene_.log->timed("filaments", [&] {
    summed_.clear();
    for (const Trail& trail : trails_) trail.append_old(summed_, quantum);
    for (const Trail& trail : trails_) trail.append_young(fraction > 0 ? fraction : 1, summed_);
  });
  if (!scene_.ground) return summed_;
  const auto depth = static_cast<Real>(2 * (*scene_.ground - origin_.z));
  const std::size_t count = summed_.size();
  summed_.resize(2 * count);
  std::ranges::transform(std::span(summed_).first(count), summed_.data() + count, [&](Source image) {
    image.position[2] = depth - image.position[2];
    image.vector[2] = -image.vector[2];
    image.scale = -image.scale;
    return image;
  });
  return summed_;
}

void FilamentWake::move_rows(Sheet& sheet, std::size_t first, std::size_t end, double fraction,
                             const std::function<Vec3()>& induced) {
  const Clock& clock = *scene_.clock;
  positions_.clear();
  sheet.for_each_node(first, end, [&](std::size_t row, std::size_t blade, std::size_t edge) {
    positions_.push_back(origin_ + sheet.node(row, blade, edge));
  });
  inflow_.resize(positions_.size());
  scene_.inflow->velocity(positions_, clock.at(fraction), inflow_);
  auto inflow = inflow_.begin();
  sheet.for_each_node(first, end, [&](std::size_t row, std::size_t blade, std::size_t edge) {
    const Vec3 velocity = *inflow++ + induced();
    if (!std::isfinite(dot(velocity, velocity))) throw Diverged("the velocity of a filament is not finite");
    sheet.set_velocity(row, blade, edge, velocity);
  });
}

void FilamentWake::induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
  std::vector<Vec3> local(points.size());
  std::ranges::transform(points, local.begin(), [&](const Vec3& point) { return point - origin_; });
  sum_without_images(local, velocity);
  if (!scene_.ground) return;
  // The images induce at a point the mirror image of what the filaments induce at its image.
  for (Vec3& point : local) point.z = 2 * (*scene_.ground - origin_.z) - point.z;
  std::vector<Vec3> mirrored(points.size());
  sum_without_images(local, mirrored);
  for (std::size_t index = 0; index < points.size(); ++index)
    velocity[index] += {mirrored[index].x, mirrored[index].y, -mirrored[index].z};
}

void FilamentWake::sum_without_images(std::span<const Vec3> local, std::span<Vec3> velocity) const {
  std::vector<Point> targets(local.size());
  std::ranges::transform(local, targets.begin(), to_point);
  std::vector<double> sums(3 * local.size());
  direct_sum(std::span(sources_).first(old_sources_), smoothing_, targets, Output::velocity, sums);
  for (std::size_t index = 0; index < local.size(); ++index) velocity[index] = vector_at(sums, 3 * index);
  std::vector<Segment> young;
  for (const Trail& trail : trails_) trail.append_sharp_young(young);
  add_induced_velocity(young, local, velocity);
}

void FilamentWake::induction(std::size_t body, Induction& induction) {
  const Pose& pose = *scene_.bodies[body].pose;
  std::vector<Vec3> points = pose.surface.points;
  induction.base.resize(points.size());
  induced_velocity(points, induction.base);

  const Lattice& lattice = trails_[body].lattice();
  const auto rings = lattice.bound_rings();
  Vec3 sum;
  double weight = 0;
  for (std::size_t section = 0; section < pose.sections.size(); ++section) {
    const double width = std::copysign(pose.sections[section].width, rings[pose.ring(section, pose.surface.rows - 1)]);
    // By each bound filament's circulation, so that what those of one section induce on each other cancels.
    double ahead = 0;
    for (std::size_t row = 0; row < pose.surface.rows; ++row) {
      const std::size_t ring = pose.ring(section, row);
      sum += width * (rings[ring] - ahead) * induction.base[ring];
      ahead = rings[ring];
    }
    weight += width * ahead;
  }
  for (Vec3& point : points) point -= origin_;
  mean_induction_[body] = weight > 0 ? sum / weight : Vec3{};
  lattice.separate_newest(points, induction);
}

// The curl of the smooth flow of all filaments.
void FilamentWake::find_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) {
  std::vector<Point> targets(points.size());
  std::ranges::transform(points, targets.begin(), [&](const Vec3& point) { return to_point(point - origin_); });
  std::vector<double> gradient(width(Output::gradient) * points.size());
  far_field_->evaluate(sources_at(1, 0), smoothing_, targets, Output::gradient, gradient);
  for (std::size_t index = 0; index < points.size(); ++index) vorticity[index] = curl_at(gradient, index);
}

// Each filament counts at its middle, in the smooth flow of all of them.
Diagnostics FilamentWake::diagnostics() {
  const std::span<const Source> all = sources_at(1, 0);
  const std::span<const Source> real = all.first(scene_.ground ? all.size() / 2 : all.size());
  std::vector<Point> middles;
  middles.reserve(real.size());
  for (const Source& source : real) middles.push_back(to_point(to_vec3(source.position) + to_vec3(source.vector) / 2));
  VortexSums sums;
  std::vector<double> stream(3 * middles.size());
  std::vector<double> gradient(width(Output::gradient) * middles.size());
  far_field_->evaluate(all, smoothing_, middles, Output::stream_function, stream);
  far_field_->evaluate(all, smoothing_, middles, Output::gradient, gradient);
  for (std::size_t index = 0; index < middles.size(); ++index) {
    const Vec3 vorticity = curl_at(gradient, index);
    sums.add({origin_}, {to_vec3(middles[index]), real[index].scale * to_vec3(real[index].vector), vorticity,
                         vector_at(gradient, width(Output::gradient) * index), vector_at(stream, 3 * index)});
  }
  return sums.result({origin_});
}

Snapshot FilamentWake::snapshot() const {
  Snapshot snapshot;
  snapshot.grid.origin = origin_;
  for (const Trail& trail : trails_) trail.append_all(snapshot.filaments);
  return snapshot;
}

}  // namespace wakeloom::modules::wake
