#include "framework/backend/opencl/opencl_mesh.hpp"

#include <fmt/format.h>

#include <bit>

#include "framework/backend/opencl/launch.hpp"
#include "framework/mesh/lanes.hpp"
#include "framework/mesh/sample.hpp"

namespace wakeloom {
namespace {

std::string transfer_source(const Weights& weights) {
  std::string rows;
  for (int node = 0; node < weights.width; ++node) {
    rows += fmt::format("{{{:.9e}f}},", fmt::join(std::span(weights.polynomial[node]).first(weights.width), "f, "));
  }
  return fmt::format("{}#define WIDTH {}\n__constant Real polynomial[WIDTH][WIDTH] = {{{}}};\n{}", tile_prelude(),
                     weights.width, rows, device_source("transfer.cl"));
}

std::string rate_source(const VorticityRate& method, std::string model) {
  std::ranges::replace(model, '\n', ' ');
  return fmt::format("{}{}#define GHOSTS {}\n#define BY_CURL {:d}\n#define BY_FLUX {:d}\n#define SUB_GRID_MODEL {}\n{}",
                     tile_prelude(), difference_prelude(method.settings().order), method.ghosts(),
                     method.settings().by_curl(), method.settings().by_flux(), model, device_source("rate.cl"));
}

template <class Values>
std::vector<int> as_ints(const Values& values) {
  std::vector<int> ints(values.size());
  std::ranges::transform(values, ints.begin(), [](auto value) { return static_cast<int>(value); });
  return ints;
}

class DeviceDomain final : public Domain {
 public:
  DeviceDomain(Accelerator& device, double cell_size, const Boundaries& boundaries, const Weights& weights)
      : Domain(cell_size, boundaries),
        device_(device),
        width_(weights.width),
        transfer_source_(transfer_source(weights)),
        particle_source_(tile_prelude() + device_source("particles.cl")),
        sample_transfer_(weights, cell_size, boundaries) {}

  [[nodiscard]] Accelerator* device() const override { return &device_; }

  Box locate(Transfer& transfer, const Particles& particles) override {
    const Points points = particles.points();
    const std::span<const Real> extremes = Launch(device_, transfer_source_, "locate")
                                               .reads(particles.state().buffer(value_register))
                                               .whole(static_cast<Index>(particles.stride()))
                                               .table(as_ints(points.group_starts))
                                               .real(1 / cell_size())
                                               .run_for_results(points.groups(), 6, results());
    return transfer.locate(points, [&](std::size_t group) {
      const Real* values = &extremes[6 * group];
      return stencils_between({-values[3], -values[4], -values[5]}, {values[0], values[1], values[2]}, width_);
    });
  }

  void deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity, const Box& box,
               Field& density) override {
    const bool velocity = quantity == Quantity::velocity;
    const std::vector<int> groups = list_groups(transfer, particles);
    Launch(device_, transfer_source_, "spread")
        .reads(particles.state().buffer(value_register))
        .reads(particles.state().buffer(source))
        .whole(velocity ? 0 : 3)
        .whole(static_cast<Index>(particles.stride()))
        .table(groups)
        .table(scales(particles, 1 / cube(cell_size()), velocity))
        .real(1 / cell_size())
        .writes(scratch())
        .run(transfer.boxes().size(), std::min(device_.traits().group_size, std::bit_ceil<std::size_t>(cube(width_))));

    transfer.lay_density(box, density);
    std::vector<int> starts{0};
    std::vector<int> listed;
    for (std::size_t tile = 0; tile < density.tiles().size(); ++tile) {
      for (const std::size_t patch : transfer.patches_of(tile)) listed.push_back(static_cast<int>(patch));
      starts.push_back(static_cast<int>(listed.size()));
    }
    Launch(device_, transfer_source_, "add_patches")
        .reads(scratch())
        .table(groups)
        .table(list_images(transfer, quantity))
        .table(starts)
        .table(listed)
        .whole(velocity ? 1 : 0)
        .writes(density, boundaries())
        .run(density.tiles().size());
  }

  void interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                   Register target, double scale, const Vec3& shift) override {
    const bool velocity = quantity == Quantity::velocity;
    const std::vector<int> groups = list_groups(transfer, particles);
    Launch(device_, transfer_source_, "interpolate")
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
        .writes(scratch())
        .run(transfer.boxes().size());
  }

  void interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                         Particles& particles) override {
    interpolate(transfer, velocity, Quantity::velocity, particles, rate_register, 1, shift);
    interpolate(transfer, rate, Quantity::vorticity, particles, rate_register, 1, {});
  }

  void find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift) override {
    interpolate(transfer, velocity, Quantity::velocity, points, rate_register, 1, shift);
    device_.bring(points.state().buffer(rate_register));
  }

  // The points may lie far apart, so each is a group of its own.
  [[nodiscard]] std::vector<std::optional<Vec3>> sample(const Field& velocity, const Weights& weights,
                                                        std::span<const Vec3> cells) override {
    std::vector<std::size_t> chosen;
    for (std::size_t index = 0; index < cells.size(); ++index) {
      if (covers_stencil(velocity, stencil_around(weights, cells[index]), boundaries())) chosen.push_back(index);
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

  // Four terms at a time. The target comes first if it is one of them.
  void combine(Particles& particles, Register target, std::initializer_list<Term> terms) override {
    const State& state = particles.state();
    std::vector<Term> left(terms);
    std::ranges::stable_partition(left, [&](const Term& term) { return left.size() > 4 && term.source == target; });
    while (true) {
      Launch launch(device_, particle_source_, "combine");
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

  void add_up(const Box& box, std::span<const Field* const> terms, Field& sum) override {
    sum.reset_for_sum(box, terms);
    for (const Field* term : terms) {
      Launch(device_, particle_source_, "add_field")
          .reads(*term, {})
          .whole(term == terms.front() ? 1 : 0)
          .writes(sum, {})
          .run(sum.tiles().size());
    }
  }

  Stiffness find_rate(VorticityRate& method, const RateFields& fields, Field& rate) override {
    const std::optional<DeviceRate> model = method.sgs().device_rate();
    if (!model) {
      for (const Field* field : {&fields.vorticity, &fields.whole, &fields.induced, &fields.velocity}) bring(*field);
      return method.evaluate(fields, rate);
    }
    const VorticityRate::Settings& settings = method.settings();
    Vec3 per_metre;
    for (int axis = 0; axis < 3; ++axis) per_metre[axis] = boundaries().flat(axis) ? 0 : 1 / cell_size();
    const bool has_inflow = settings.by_curl() && &fields.induced != &fields.velocity;
    rate.reset_like(fields.vorticity);
    results().reset(3 * rate.tiles().size());
    const std::string source = rate_source(method, model->statements);
    Launch(device_, source, "find_rate")
        .reads(fields.vorticity, boundaries())
        .reads(fields.whole, boundaries())
        .reads(fields.induced, boundaries())
        .reads(fields.velocity, boundaries())
        .writes(rate, boundaries())
        .whole(has_inflow ? 1 : 0)
        .real(cell_size())
        .vector(per_metre)
        .real(settings.stretching.transposed)
        .real(settings.viscosity / square(cell_size()))
        .writes(results())
        .run_on_blocks(rate.tiles().size(), 9 + std::max(has_inflow ? 3 : 0, model->spare_components), method.ghosts(),
                       scratch());
    device_.bring(results());
    Stiffness stiffness;
    for (std::size_t tile = 0; tile < rate.tiles().size(); ++tile) {
      const Real* largest = &results()[3 * tile];
      stiffness = stiffer(stiffness, method.stiffness(largest[0], largest[1], largest[2]));
    }
    return stiffness;
  }

  void make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) override {
    remesher.find_groups(vorticity, limits, slabs());
    std::vector<int> boxes;
    for (const Box& group : remesher.groups()) append_box(group, boxes);
    const std::size_t groups = remesher.groups().size();
    const std::span<const Real> counted = Launch(device_, particle_source_, "count_particles")
                                              .reads(vorticity, boundaries())
                                              .table(boxes)
                                              .run_for_results(groups, 1, results());
    std::vector<std::size_t> counts(groups);
    std::vector<int> starts(groups + 1);
    std::vector<Real> volumes(groups);
    for (std::size_t group = 0; group < groups; ++group) {
      counts[group] = static_cast<std::size_t>(counted[group]);
      starts[group + 1] = starts[group] + static_cast<int>(counted[group]);
      volumes[group] = static_cast<Real>(remesher.shares()[group] * cube(cell_size()));
    }
    particles.reset(counts, remesher.shares());
    Launch(device_, particle_source_, "make_particles")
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

 private:
  // Also makes room for the patches. See GROUP_ENTRY.
  std::vector<int> list_groups(const Transfer& transfer, const Particles& particles) {
    const std::vector<int> starts = as_ints(particles.points().group_starts);
    std::vector<int> table;
    Index nodes = 0;
    for (std::size_t group = 0; group < transfer.boxes().size(); ++group) {
      table.insert(table.end(), {starts[group], starts[group + 1], static_cast<int>(nodes)});
      append_box(transfer.boxes()[group], table);
      nodes += transfer.boxes()[group].count();
    }
    check_count(nodes);
    scratch().reset(static_cast<std::size_t>(3 * nodes));
    return table;
  }

  // See IMAGE_ENTRY.
  static std::vector<int> list_images(const Transfer& transfer, Quantity quantity) {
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

  static std::vector<Real> scales(const Particles& particles, double scale, bool by_share) {
    const Points points = particles.points();
    std::vector<Real> values(points.groups());
    for (std::size_t group = 0; group < values.size(); ++group) {
      values[group] = static_cast<Real>(scale * (by_share ? points.share(group) : 1));
    }
    return values;
  }

  Accelerator& device_;
  int width_;
  std::string transfer_source_;
  std::string particle_source_;
  Particles samples_{2};
  Transfer sample_transfer_;
};

}  // namespace

std::unique_ptr<Domain> device_domain(Accelerator& device, double cell_size, const Boundaries& boundaries,
                                      const Weights& weights) {
  return std::make_unique<DeviceDomain>(device, cell_size, boundaries, weights);
}

}  // namespace wakeloom
