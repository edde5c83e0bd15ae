#include "framework/mesh/integrals.hpp"

#include <complex>
#include <set>

#include "framework/mesh/differences.hpp"
#include "framework/mesh/transfer.hpp"

namespace wakeloom {
namespace {

// In flat flow, for a metre of depth.
double cell_volume(const MeshFields& fields) {
  double volume = 1;
  for (int axis = 0; axis < 3; ++axis) volume *= fields.slabs.boundaries().flat(axis) ? 1 : fields.grid.cell_size;
  return volume;
}

std::vector<Image> images_in_single_planes(const Boundaries& boundaries) {
  Boundaries single = boundaries;
  for (int axis = 0; axis < 3; ++axis) {
    if (boundaries.closed(axis)) single.low[axis] = single.high[axis] = Face::open;
  }
  std::vector<Image> images;
  single.for_each_image(single.across_single_planes(), [&](const Image& image) { images.push_back(image); });
  return images;
}

Vec3 mirrored(const Image& image, Quantity quantity, Vec3 value) {
  for (int axis = 0; axis < 3; ++axis) value[axis] *= image.sign(quantity, axis);
  return value;
}

using Energies = std::vector<double>;

Energies added(Energies a, const Energies& b) {
  std::ranges::transform(a, b, a.begin(), std::plus<>());
  return a;
}

// Each rank takes a share of the lines, wherever their tiles are.
void fetch_both(const MeshFields& fields, const Box& box) {
  fields.slabs.fetch(fields.vorticity, {&box, 1});
  fields.slabs.fetch(fields.stream_function, {&box, 1});
}

// Splits the sum of psi . omega around a closed line of evenly spaced points into Fourier modes, as in Saverin (2021,
// eqs. 5.9 and 5.10).
class Modes {
 public:
  Modes(std::size_t points, int highest) : highest_(std::min<std::size_t>(highest, points / 2)) {
    for (std::size_t point = 0; point < points; ++point) {
      phases_.push_back(std::polar(1.0, 2 * pi * static_cast<double>(point) / static_cast<double>(points)));
    }
  }

  [[nodiscard]] const std::vector<std::complex<double>>& phases() const { return phases_; }

  void add(std::span<const Vec3> stream, std::span<const Vec3> vorticity, double volume, Energies& energies) const {
    const std::size_t points = phases_.size();
    for (std::size_t mode = 0; mode <= highest_; ++mode) {
      std::array<Vec3, 4> sums{};
      for (std::size_t point = 0, phase = 0; point < points; ++point) {
        sums[0] += phases_[phase].real() * stream[point];
        sums[1] += phases_[phase].real() * vorticity[point];
        sums[2] += phases_[phase].imag() * stream[point];
        sums[3] += phases_[phase].imag() * vorticity[point];
        phase += phase + mode < points ? mode : mode - points;
      }
      const double share = mode == 0 || 2 * mode == points ? 0.5 : 1;  // the others stand for +m and -m
      energies[mode] += share * volume / static_cast<double>(points) * (dot(sums[0], sums[1]) + dot(sums[2], sums[3]));
    }
  }

 private:
  std::size_t highest_;
  std::vector<std::complex<double>> phases_;
};

// Of sixth order, so that the grid's own pattern adds little to the modes 4, 8 and so on.
Weights lagrange_weights() {
  Weights weights{.width = 6};
  for (int node = 0; node < 6; ++node) {
    auto& polynomial = weights.polynomial[node];
    polynomial[0] = 1;
    for (int other = 0; other < 6; ++other) {
      for (int power = 5; power >= 0 && other != node; --power) {
        polynomial[power] =
            ((power > 0 ? polynomial[power - 1] : 0) - (other - 2) * polynomial[power]) / (node - other);
      }
    }
  }
  return weights;
}

}  // namespace

VortexSums::Frame frame_of(const Grid& grid, const Boundaries& boundaries) {
  return {grid.origin, {boundaries.periodic(0), boundaries.periodic(1), boundaries.periodic(2)}};
}

Diagnostics diagnose(const MeshFields& fields, const Field& velocity, int difference_order) {
  const VortexSums::Frame frame = frame_of(fields.grid, fields.slabs.boundaries());
  return sum_vorticity(fields, velocity, difference_order, frame).result(frame);
}

VortexSums sum_vorticity(const MeshFields& fields, const Field& velocity, int difference_order,
                         const VortexSums::Frame& frame) {
  const Boundaries& boundaries = fields.slabs.boundaries();
  const Grid grid{fields.grid.origin - frame.origin, fields.grid.cell_size};
  const std::vector<Image> images = images_in_single_planes(boundaries);
  const double whole_cell = cell_volume(fields);
  const auto sum_tile = [&](std::size_t tile) {
    thread_local std::array<Block, 4> blocks;
    Block& omega = blocks[0];
    const Box& nodes = fields.vorticity.used()[tile];
    fields.vorticity.read(nodes.grown(difference_order / 2), Quantity::vorticity, omega, boundaries);
    find_divergence(difference_order, omega, blocks[1]);
    velocity.read(nodes, Quantity::velocity, blocks[2]);
    fields.stream_function.read(nodes, Quantity::vorticity, blocks[3]);
    VortexSums sums;
    for_each_node(nodes, [&](const Node& node) {
      const double volume = boundaries.share(node) * whole_cell;
      sums.add_divergence(static_cast<double>(images.size()) * volume * square(blocks[1][0][omega.box().offset(node)]));
      const Vec3 vorticity = omega.at(node);
      if (vorticity == Vec3{}) return;
      const VortexElement own{grid.position(node), volume * vorticity, vorticity, blocks[2].at(node),
                              blocks[3].at(node)};
      if (images.size() == 1) return sums.add(frame, own);
      for (const Image& image : images) {
        const auto axial = [&](const Vec3& value) { return mirrored(image, Quantity::vorticity, value); };
        sums.add(frame, {grid.position(image.source(node)), axial(own.strength), axial(vorticity),
                         mirrored(image, Quantity::velocity, own.velocity), axial(own.stream_function)});
      }
    });
    return sums;
  };
  fields.slabs.fetch_around(fields.vorticity, fields.vorticity, difference_order / 2);
  return fields.slabs.ranks().reduce(ordered_reduce(fields.vorticity.tiles().size(), VortexSums{}, sum_tile));
}

std::vector<double> axial_mode_energies(const MeshFields& fields, int axis, int highest) {
  const Box& period = fields.slabs.boundaries().nodes;
  const auto points = static_cast<std::size_t>(period.size(axis));
  const Modes modes(points, highest);
  const double volume =
      cell_volume(fields) * static_cast<double>(images_in_single_planes(fields.slabs.boundaries()).size());
  const int outer = axis == 2 ? 1 : 2;
  Ranks& ranks = fields.slabs.ranks();
  Box box = fields.vorticity.box();
  const auto layers = static_cast<std::size_t>(box.size(outer));
  box.high[outer] = box.low[outer] + static_cast<int>(ranks.share_start(layers, ranks.rank() + 1));
  box.low[outer] += static_cast<int>(ranks.share_start(layers, ranks.rank()));
  box.low[axis] = period.low[axis];
  box.high[axis] = period.high[axis];
  fetch_both(fields, box);
  const auto sum_layer = [&](std::size_t layer) {
    Box starts = box;
    starts.low[outer] += static_cast<int>(layer);
    starts.high[outer] = starts.low[outer] + 1;
    starts.high[axis] = starts.low[axis] + 1;
    Energies energies(highest + 1);
    std::vector<Vec3> stream(points);
    std::vector<Vec3> vorticity(points);
    for_each_node(starts, [&](Node node) {
      for (std::size_t point = 0; point < points; ++point) {
        node[axis] = period.low[axis] + static_cast<int>(point);
        stream[point] = fields.stream_function.at(node);
        vorticity[point] = fields.vorticity.at(node);
      }
      modes.add(stream, vorticity, volume * fields.slabs.boundaries().share(node), energies);
    });
    return energies;
  };
  Energies energies =
      ordered_reduce(static_cast<std::size_t>(box.size(outer)), Energies(highest + 1), sum_layer, added);
  ranks.add_up(energies);
  return energies;
}

AzimuthalModes::AzimuthalModes(const MeshFields& fields, const Vec3& centre, const Vec3& axis)
    : centre_(centre / fields.grid.cell_size), axis_(axis) {
  const Field& vorticity = fields.vorticity;
  std::set<Circle> circles;
  for (std::size_t tile = 0; tile < vorticity.tiles().size(); ++tile) {
    for_each_node(vorticity.used()[tile], [&](const Node& node) {
      if (vorticity.get(tile, node) == Vec3{}) return;
      const Vec3 arm = Grid{}.local(node) - centre_;
      circles.insert({static_cast<int>(std::floor(dot(arm, axis) + 0.5)), static_cast<int>(norm(across(arm, axis)))});
    });
  }
  circles_.assign(circles.begin(), circles.end());
  for (const Circle& circle : fields.slabs.ranks().concatenate<Circle>(circles_)) circles.insert(circle);
  circles_.assign(circles.begin(), circles.end());
}

Box AzimuthalModes::box_of(std::span<const Circle> circles) const {
  Box all;
  for (const Circle& circle : circles) {
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
      const double middle = centre_[axis] + circle.along * axis_[axis];
      const double reach = (circle.radius + 0.5) * std::sqrt(std::max(0.0, 1 - square(axis_[axis])));
      box.low[axis] = static_cast<int>(std::floor(middle - reach));
      box.high[axis] = static_cast<int>(std::floor(middle + reach)) + 1;
    }
    all = hull(all, box);
  }
  return all.grown(Weights::max_width / 2);
}

std::vector<double> AzimuthalModes::energies(const MeshFields& fields, int highest) const {
  if (circles_.empty()) return Energies(highest + 1);
  // So many points that no wave of the mesh aliases to a wanted mode.
  const int largest = std::ranges::max(circles_, {}, &Circle::radius).radius;
  const auto points = static_cast<std::size_t>((4 * largest + 2 * highest) / 8 + 1) * 8;
  const Modes modes(points, highest);
  const Vec3 first = perpendicular(axis_);
  const auto outward = [&](std::size_t point) {
    return modes.phases()[point].real() * first + modes.phases()[point].imag() * cross(axis_, first);
  };
  // A few neighbouring circles at a time, in sectors, so that each group of points is compact.
  constexpr std::size_t batch = 128;
  constexpr std::size_t sectors = 8;
  Transfer transfer(lagrange_weights(), 1, fields.slabs.boundaries());
  Particles samples(2);
  Energies energies(highest + 1);
  Ranks& ranks = fields.slabs.ranks();
  const std::size_t first_own = ranks.share_start(circles_.size(), ranks.rank());
  const auto share =
      std::span(circles_).subspan(first_own, ranks.share_start(circles_.size(), ranks.rank() + 1) - first_own);
  fetch_both(fields, box_of(share).grown(1));
  for (auto begin = share.begin(); begin != share.end();) {
    const auto elsewhere = [&](const Circle& circle) { return circle.along != begin->along; };
    const std::span circles(begin, std::find_if(begin, begin + std::min<Index>(batch, share.end() - begin), elsewhere));
    begin += std::ssize(circles);
    samples.reset(std::vector<std::size_t>(sectors, points / sectors * circles.size()));
    for (std::size_t index = 0; index < samples.size(); ++index) {
      const Circle& circle = circles[index % circles.size()];
      set(samples.write_positions(), index,
          centre_ + circle.along * axis_ + (circle.radius + 0.5) * outward(index / circles.size()));
    }
    transfer.locate(samples.points());
    transfer.interpolate(fields.vorticity, Quantity::vorticity, samples.write_strengths());
    transfer.interpolate(fields.stream_function, Quantity::vorticity, samples.write_strengths(rate_register));
    const auto sum_circle = [&](std::size_t circle) {
      std::array<std::vector<Vec3>, 2> values;
      for (std::size_t point = 0; point < points; ++point) {
        for (const Register which : {value_register, rate_register}) {
          const Vec3 value = get(samples.strengths(which), point * circles.size() + circle);
          values[which].push_back(
              {dot(value, axis_), dot(value, outward(point)), dot(value, cross(axis_, outward(point)))});
        }
      }
      Energies own(highest + 1);
      const double cells = 2 * pi * (circles[circle].radius + 0.5) / static_cast<double>(points);
      modes.add(values[1], values[0], cells * cell_volume(fields), own);
      return own;
    };
    energies = ordered_reduce(circles.size(), energies, sum_circle, added);
  }
  ranks.add_up(energies);
  return energies;
}

}  // namespace wakeloom
