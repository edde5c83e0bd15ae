#include <bit>

#include "framework/backend/opencl/launch.hpp"
#include "framework/backend/opencl/opencl_mesh.hpp"
#include "framework/mesh/lanes.hpp"
#include "framework/mesh/sample.hpp"

namespace wakeloom {
namespace {

template <class Values>
std::vector<int> as_ints(const Values& values) {
  std::vector<int> ints(values.size());
  std::ranges::transform(values, ints.begin(), [](auto value) { return static_cast<int>(value); });
  return ints;
}

// See IMAGE_ENTRY.
std::vector<int> list_images(const Transfer& transfer, Quantity quantity) {
  std::vector<int> table;
  for (std::size_t group = 0; group < transfer.boxes().size(); ++group) {
    for (const Image& image : transfer.images_of(group)) {
      table.push_back(static_cast<int>(group));
      append_box(image.sources(), table);
      table.insert(table.end(), image.shift.begin(), image.shift.end());
      for (const bool flipped : image.flipped) table.push_back(flipped ? -1 : 1);
      for (int component = 0; component < 3; ++component) table.push_back(image.sign(quantity, component));
    }
  }
  return table;
}

std::vector<Real> scales(const Particles& particles, double scale, bool by_share) {
  const Points points = particles.points();
  std::vector<Real> values(points.groups());
  for (std::size_t group = 0; group < values.size(); ++group) {
    values[group] = static_cast<Real>(scale * (by_share ? points.share(group) : 1));
  }
  return values;
}

}  // namespace

std::vector<int> OpenClMesh::list_groups(const Transfer& transfer, const Particles& particles) {
  const std::vector<int> starts = as_ints(particles.points().group_starts);
  std::vector<int> table;
  Index nodes = 0;
  for (std::size_t group = 0; group < transfer.boxes().size(); ++group) {
    table.insert(table.end(), {starts[group], starts[group + 1], static_cast<int>(nodes)});
    append_box(transfer.boxes()[group], table);
    nodes += transfer.boxes()[group].count();
  }
  check_count(nodes);
  scratch_.reset(static_cast<std::size_t>(3 * nodes));
  return table;
}

Box OpenClMesh::locate(Transfer& transfer, const Particles& particles) {
  const Points points = particles.points();
  const std::span<const Real> extremes = Launch(device_, transfer_program_, "locate")
                                             .reads(particles.state().buffer(value_register))
                                             .whole(static_cast<Index>(particles.stride()))
                                             .table(as_ints(points.group_starts))
                                             .real(1 / cell_size())
                                             .run_for_results(points.groups(), 6, results_);
  return transfer.locate(points, [&](std::size_t group) {
    const Real* values = &extremes[6 * group];
    return stencils_between({-values[3], -values[4], -values[5]}, {values[0], values[1], values[2]}, weights().width);
  });
}

void OpenClMesh::deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity,
                         const Box& box, Field& density) {
  const bool velocity = quantity == Quantity::velocity;
  const std::vector<int> groups = list_groups(transfer, particles);
  Launch(device_, transfer_program_, "spread")
      .reads(particles.state().buffer(value_register))
      .reads(particles.state().buffer(source))
      .whole(velocity ? 0 : 3)
      .whole(static_cast<Index>(particles.stride()))
      .table(groups)
      .table(scales(particles, 1 / cube(cell_size()), velocity))
      .real(1 / cell_size())
      .writes(scratch_)
      .run(transfer.boxes().size(),
           std::min(device_.traits().group_size, std::bit_ceil<std::size_t>(cube(weights().width))));

  transfer.lay_density(box, density);
  std::vector<int> starts{0};
  std::vector<int> listed;
  for (std::size_t tile = 0; tile < density.tiles().size(); ++tile) {
    for (const std::size_t patch : transfer.patches_of(tile)) listed.push_back(static_cast<int>(patch));
    starts.push_back(static_cast<int>(listed.size()));
  }
  Launch(device_, transfer_program_, "add_patches")
      .reads(scratch_)
      .table(groups)
      .table(list_images(transfer, quantity))
      .table(starts)
      .table(listed)
      .whole(velocity ? 1 : 0)
      .writes(density, boundaries())
      .run(density.tiles().size());
}

void OpenClMesh::interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                             Register target, double scale, const Vec3& shift) {
  const bool velocity = quantity == Quantity::velocity;
  const std::vector<int> groups = list_groups(transfer, particles);
  Launch(device_, transfer_program_, "interpolate")
      .reads(field, boundaries())
      .whole(velocity ? 1 : 0)
      .reads(particles.state().buffer(value_register))
      .writes(particles.state().buffer(target))
      .whole(velocity ? 0 : 3)
      .whole(static_cast<Index>(particles.stride()))
      .table(groups)
      .table(scales(particles, velocity ? scale : cube(cell_size()), !velocity))
      .vector(shift)
      .real(1 / cell_size())
      .writes(scratch_)
      .run(transfer.boxes().size());
}

void OpenClMesh::interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift,
                                   const Field& rate, Particles& particles) {
  interpolate(transfer, velocity, Quantity::velocity, particles, rate_register, 1, shift);
  interpolate(transfer, rate, Quantity::vorticity, particles, rate_register, 1, {});
}

void OpenClMesh::find_velocities(const Transfer& transfer, const Field& velocity, Particles& points,
                                 const Vec3& shift) {
  interpolate(transfer, velocity, Quantity::velocity, points, rate_register, 1, shift);
  device_.copy_to_host(points.state().buffer(rate_register));
}

void OpenClMesh::make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) {
  remesher.find_groups(vorticity, limits, slabs());
  std::vector<int> boxes;
  for (const Box& group : remesher.groups()) append_box(group, boxes);
  const std::size_t groups = remesher.groups().size();
  const std::span<const Real> counted = Launch(device_, particle_program_, "count_particles")
                                            .reads(vorticity, boundaries())
                                            .table(boxes)
                                            .run_for_results(groups, 1, results_);
  std::vector<std::size_t> counts(groups);
  std::vector<int> starts(groups + 1);
  std::vector<Real> volumes(groups);
  for (std::size_t group = 0; group < groups; ++group) {
    counts[group] = static_cast<std::size_t>(counted[group]);
    starts[group + 1] = starts[group] + static_cast<int>(counted[group]);
    volumes[group] = static_cast<Real>(remesher.shares()[group] * cube(cell_size()));
  }
  particles.reset(counts, remesher.shares());
  Launch(device_, particle_program_, "make_particles")
      .reads(vorticity, boundaries())
      .table(boxes)
      .table(starts)
      .table(volumes)
      .real(cell_size())
      .real(cell_size() - static_cast<float>(cell_size()))
      .writes(particles.state().buffer(value_register))
      .whole(static_cast<Index>(particles.stride()))
      .run(groups);
}

// The points may lie far apart, so each is a group of its own.
std::vector<std::optional<Vec3>> OpenClMesh::sample(const Field& velocity, std::span<const Vec3> cells) {
  std::vector<std::size_t> chosen;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    if (covers_stencil(velocity, stencil_around(weights(), cells[index]), boundaries())) chosen.push_back(index);
  }
  samples_.reset(std::vector<std::size_t>(chosen.size(), 1));
  for (std::size_t index = 0; index < chosen.size(); ++index) {
    set(samples_.write_positions(), index, cell_size() * cells[chosen[index]]);
  }
  sample_transfer_.locate(samples_.points());
  find_velocities(sample_transfer_, velocity, samples_, {});
  std::vector<std::optional<Vec3>> values(cells.size());
  for (std::size_t index = 0; index < chosen.size(); ++index) {
    values[chosen[index]] = get(samples_.positions(rate_register), index);
  }
  return values;
}

void OpenClMesh::sample_vorticity(const Field& vorticity, std::span<const Vec3> cells, std::span<Vec3> values) {
  copy_to_host(vorticity);
  for (std::size_t index = 0; index < cells.size(); ++index)
    values[index] = wakeloom::sample_vorticity(vorticity, weights(), cells[index], boundaries());
}

// Four terms at a time. The target comes first if it is one of them.
void OpenClMesh::combine(Particles& particles, Register target, std::initializer_list<Term> terms) {
  const State& state = particles.state();
  std::vector<Term> left(terms);
  std::ranges::stable_partition(left, [&](const Term& term) { return left.size() > 4 && term.source == target; });
  while (true) {
    Launch launch(device_, particle_program_, "combine");
    for (std::size_t term = 0; term < 4; ++term) {
      launch.reads(state.buffer(left[term < left.size() ? term : 0].source))
          .real(term < left.size() ? left[term].factor : 0);
    }
    launch.writes(state.buffer(target)).whole(static_cast<Index>(state.size())).run_items(state.size());
    if (left.size() <= 4) return;
    left.erase(left.begin(), left.begin() + 3);
    left.front() = {1, target};
  }
}

void OpenClMesh::find_progress(const OutflowZone& zone, const Particles& particles, Buffer<Real>& progress) {
  progress.reset(particles.size());
  Launch(device_, particle_program_, "find_progress")
      .outflow(zone)
      .reads(particles.state().buffer(value_register))
      .whole(static_cast<Index>(particles.stride()))
      .whole(static_cast<Index>(particles.size()))
      .writes(progress)
      .run_items(particles.size());
}

void OpenClMesh::fade(const OutflowZone& zone, const Buffer<Real>& before, Particles& particles) {
  Launch(device_, particle_program_, "fade_out")
      .outflow(zone)
      .changes(particles.state().buffer(value_register))
      .whole(static_cast<Index>(particles.stride()))
      .whole(static_cast<Index>(particles.size()))
      .reads(before)
      .run_items(particles.size());
}

}  // namespace wakeloom
