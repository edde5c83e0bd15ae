#include "framework/wake/nesting.hpp"

#include "framework/wake/level_plan.hpp"

namespace wakeloom {
namespace {

// With a share that is 1 wherever the zone's is not 0.
OutflowZone without_fade(OutflowZone zone) {
  zone.length *= 1e-6;
  return zone;
}

OutflowZone with_buffer(OutflowZone zone, double cell_size, bool leaves_downstream) {
  zone.begin -= buffer_cells * cell_size;
  zone.end += leaves_downstream ? 0 : buffer_cells * cell_size;
  zone.radius += buffer_cells * cell_size;
  return zone;
}

// The parts of a box's tiles that may lie beyond one zone and within another.
std::vector<Box> tiles_between(const OutflowZone& inner, const OutflowZone& outer, const Grid& grid, const Box& box) {
  std::vector<Box> parts;
  for_each_node(tiles_over(box), [&](const Node& tile) {
    const Box part = overlap(nodes_of(tile), box);
    const Vec3 half = grid.local(part.shape()) / 2;
    const auto beyond = [&](const OutflowZone& zone) {
      return (zone.progress(grid.local(part.low) + half) - 1) * zone.length;
    };
    const double reach = norm(half) + grid.cell_size;
    if (beyond(inner) > -reach && beyond(outer) < reach) parts.push_back(part);
  });
  return parts;
}

void keep_field(Archive& archive, std::string_view name, MeshBackend& backend, Field& field) {
  archive.group(name, [&](Archive& own) {
    Box box = field.box();
    own("low", box.low)("high", box.high);
    Block block;
    std::vector<Real> values;
    if (!own.restores()) {
      Field whole;
      gather_field(backend, field, whole);
      whole.read(whole.box(), Quantity::vorticity, block);
      for (int axis = 0; axis < 3; ++axis) values.insert(values.end(), block[axis], block[axis] + whole.box().count());
    }
    own("values", values);
    if (!own.restores()) return;
    if (std::ssize(values) != 3 * box.count()) throw Archive::Foreign();
    block.reset(box);
    for (int axis = 0; axis < 3; ++axis) std::copy_n(values.data() + axis * box.count(), box.count(), block[axis]);
    backend.slabs().lay(field, box);
    for (std::size_t tile = 0; tile < field.tiles().size(); ++tile) field.write(tile, block);
  });
}

}  // namespace

void gather_field(MeshBackend& backend, const Field& field, Field& whole) {
  const Box box = backend.slabs().ranks().first() ? field.box() : Box{};
  backend.copy_to_host(field);
  backend.slabs().fetch(field, {&box, box.empty() ? 0U : 1U});
  whole.reset(box);
  parallel_for(whole.tiles().size(), [&](std::size_t tile) {
    thread_local Block block;
    field.read(whole.tiles()[tile], Quantity::vorticity, block);
    whole.write(tile, block);
  });
}

Nesting::Nesting(MeshLevel& level, Nesting* coarser, std::unique_ptr<PoissonSolver> solver, const OutflowZone& zone)
    : level_(level), coarser_(coarser), zone_(zone), solver_(std::move(solver)) {
  if (coarser_ != nullptr) coarser_->finer_.push_back(this);
}

OutflowZone Nesting::zone_on_coarser() const {
  return zone_.seen_from(coarser_->level_.layout().grid.origin - level_.layout().grid.origin);
}

// With a margin, since the box may grow within the coarser patch's step. Beyond it, a read gives the nearest value.
Box Nesting::nodes_on_coarser() const {
  const Layout& layout = coarser_->level_.layout();
  return layout.filling_fixed_axes(layout.folded(refinement().coarse_nodes(needed_.grown(1))));
}

Box Nesting::reach() const {
  Box box = filament_field_.box();
  for (const Nesting* finer : finer_) box = hull(box, finer->nodes_on_coarser());
  return box;
}

void Nesting::solve(const Field& total_vorticity, PoissonSolver& solver, double time) {
  MeshLevel::Fields& fields = level_.fields();
  if (coarser_ == nullptr) return solver.solve(total_vorticity, Solution::velocity, fields.velocity);
  needed_ = fields.velocity.box();
  level_.backend().blend(overlap(total_vorticity.box(), level_.layout().nodes_in(zone_)),
                         {{&total_vorticity, 1, zone_}}, fields.rate);
  solver.solve(fields.rate, Solution::velocity, fields.velocity);
  MeshBackend& coarse = coarser_->level_.backend();
  const double share = coarser_->share_at(time);
  const auto& [before, after] = outer_;
  if (share < 1) coarse.blend(overlap(before.box(), after.box()), {{&before, 1 - share}, {&after, share}}, outer_now_);
  level_.backend().refine(refinement(), coarse, share < 1 ? outer_now_ : after, Quantity::velocity, fields.velocity);
}

void Nesting::set_filaments(std::vector<Segment> near_wakes) {
  segments_ = std::move(near_wakes);
  segments_.insert(segments_.end(), held_.begin(), held_.end());
  level_.deposit(segments_, filament_field_);
}

void Nesting::begin_step() {
  std::swap(moments_[0], moments_[1]);
  for (Nesting* finer : finer_) std::swap(finer->outer_[0], finer->outer_[1]);
}

void Nesting::record(const Field& total_vorticity, double time) {
  const Field& velocity = level_.fields().velocity;
  moments_[1].time = time;
  level_.backend().blend(total_vorticity.box(), {{&total_vorticity}}, moments_[1].vorticity);
  level_.backend().blend(velocity.box(), {{&velocity}}, moments_[1].velocity);
  for (Nesting* finer : finer_) finer->find_outer_flow();
}

// As the whole flow less the inner one, which takes a solve on a box no larger than this patch.
void Nesting::find_outer_flow() {
  MeshBackend& backend = coarser_->level_.backend();
  const Moment& now = coarser_->moments_[1];
  const OutflowZone zone = zone_on_coarser();
  backend.blend(overlap(now.vorticity.box(), coarser_->level_.layout().nodes_in(zone)), {{&now.vorticity, 1, zone}},
                inner_vorticity_);
  backend.slabs().lay(inner_velocity_, nodes_on_coarser());
  solver_->solve(inner_vorticity_, Solution::velocity, inner_velocity_);
  backend.blend(inner_velocity_.box(), {{&now.velocity}, {&inner_velocity_, -1}}, outer_[1]);
}

double Nesting::share_at(double time) const {
  const double step = moments_[1].time - moments_[0].time;
  return time >= moments_[1].time - 1e-9 * std::abs(step) ? 1 : (time - moments_[0].time) / step;
}

void Nesting::interpolate(Quantity quantity, double time, Field& result) const {
  const Field& earlier = moments_[0].of(quantity);
  const Field& later = moments_[1].of(quantity);
  const double share = share_at(time);
  if (share == 1) return level_.backend().blend(later.box(), {{&later}}, result);
  const Box box =
      quantity == Quantity::velocity ? overlap(earlier.box(), later.box()) : hull(earlier.box(), later.box());
  level_.backend().blend(box, {{&earlier, 1 - share}, {&later, share}}, result);
}

void Nesting::take_from_finer() {
  level_.absorb(held_);
  held_.clear();
  const Field& own = level_.vorticity();
  Field& coarsened = level_.fields().velocity;
  for (Nesting* finer : finer_) {
    MeshLevel& fine = finer->level_;
    Field& masked = fine.fields().rate;
    fine.backend().blend(overlap(fine.vorticity().box(), fine.layout().nodes_in(finer->zone_)),
                         {{&fine.vorticity(), 1, finer->zone_}}, masked);
    const Box box = level_.layout().folded(finer->refinement().coarse_nodes(masked.box()));
    level_.backend().slabs().lay(coarsened, box);
    level_.backend().coarsen(finer->refinement(), fine.backend(), masked, coarsened);
    level_.replace_vorticity(hull(own.box(), box), {{&own}, {&own, -1, finer->zone_on_coarser()}, {&coarsened}});
  }
}

void Nesting::take_from_coarser(const OutflowZone& zone, bool leaves_downstream) {
  const OutflowZone kept = without_fade(std::exchange(zone_, zone));
  const OutflowZone region = with_buffer(zone_, level_.layout().grid.cell_size, leaves_downstream);
  const Field& own = level_.vorticity();
  const Field& coarse = coarser_->level_.vorticity();
  Field& refined = level_.fields().rate;
  const Box nodes = level_.layout().nodes_in(region);
  const Box box = overlap(nodes, refinement().fine_nodes(coarse.box()));
  level_.backend().slabs().lay(refined, box, tiles_between(kept, region, level_.layout().grid, box));
  level_.backend().refine(refinement(), coarser_->level_.backend(), coarse, Quantity::vorticity, refined);
  level_.replace_vorticity(overlap(nodes, hull(own.box(), refined.box())),
                           {{&refined}, {&refined, -1, kept}, {&own, 1, kept}});
  level_.clear_beyond(region);
  need(level_.vorticity().box());
}

void Nesting::keep(Archive& archive) {
  if (coarser_ != nullptr) {
    archive("zone", zone_)("needed_low", needed_.low)("needed_high", needed_.high);
    keep_field(archive, "earlier_outer_flow", coarser_->level_.backend(), outer_[0]);
    keep_field(archive, "later_outer_flow", coarser_->level_.backend(), outer_[1]);
  }
  if (finer_.empty()) return;
  // This shares the tiles out among the ranks, before fields are laid on them.
  if (archive.restores()) level_.deposit_particles();
  archive("held_filaments", held_)("filaments", segments_);
  for (Moment& moment : moments_) {
    archive.group(&moment == moments_.data() ? "earlier" : "later", [&](Archive& own) {
      own("time", moment.time);
      keep_field(own, "vorticity", level_.backend(), moment.vorticity);
      keep_field(own, "velocity", level_.backend(), moment.velocity);
    });
  }
}

}  // namespace wakeloom
