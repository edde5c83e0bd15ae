#include "framework/backend/host/convolution.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <complex>
#include <list>
#include <numeric>

#include "framework/backend/host/spectral_lanes.hpp"
#include "framework/fields/node_copy.hpp"
#include "framework/mesh/green.hpp"

namespace wakeloom {
namespace {

constexpr int lanes = LaneTransform::lanes;
constexpr Index point = LaneTransform::point;
static_assert(lanes == tile_size);

// The resulting lengths differ by at most 20 %. With more of them, a growing wake would recompute the Green's function
// more often.
constexpr std::array odd_factors{1, 3, 5, 9, 15, 25, 27};

// The stride for so many points, padded to an odd number of cache lines against cache conflicts.
Index spaced(Index points) { return points * point + 3 * lanes; }

Real* sized(Buffer<Real>& buffer, Index size) {
  buffer.reset(static_cast<std::size_t>(size));
  return buffer.data();
}

struct Axis {
  Axis() = default;
  Axis(const Fft& fft, int points, double cell_size) : length(points), transform(fft.plan(points)) {
    for (int index = 0; index < length; ++index) {
      places.push_back(transform->place(index));
      wavenumbers.push_back(derivative_wavenumber(index, length, cell_size));
    }
    // Up to whole vectors. The lanes beyond the length share one spare point.
    places.resize((places.size() + lanes - 1) / lanes * lanes, length);
    wavenumbers.resize(places.size());
  }

  int length = 0;
  std::unique_ptr<LaneTransform> transform;
  std::vector<int> places;
  std::vector<Real> wavenumbers;
};

// Hockney's convolution without ever storing the doubled box. A periodic axis is simply not padded.
//
// A tile's rows along x fill the lanes. Each pencil is transformed along y, two layers of z at once. Then each y
// wavenumber's plane goes through the other two transforms, the product with the Green's function and the way back
// while it is in cache. Lines that are all padding, or whose result is thrown away, are never transformed.
//
// Above a ground, the mirror images enter only the lines along z, and half of the z wavenumbers follow from the others.
//
// Ranks share out first the pencils and then the planes, so the spectrum crosses between them once each way. A rank
// takes its planes in a few parts, one in each round, so that it holds little more than its own share.
class Convolution final : public PoissonSolver {
 public:
  // Without `slabs` it has all the tiles.
  Convolution(std::shared_ptr<const Fft> fft, const Kernel& kernel, double cell_size, const Boundaries& boundaries,
              Slabs* slabs)
      : fft_(std::move(fft)),
        kernel_(kernel),
        cell_size_(cell_size),
        alone_(boundaries),
        slabs_(slabs != nullptr ? *slabs : alone_),
        ranks_(slabs_.ranks()),
        grounded_(boundaries.low[2] == Face::symmetric && boundaries.high[2] == Face::open &&
                  !boundaries.nodes_on_faces) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    if (result.box().empty()) return;
    prepare(convolved_box(slabs_.boundaries(), vorticity.box(), result.box()));
    const std::size_t first = first_pencils_[ranks_.rank()];
    const auto own = std::span(pencils_).subspan(first, first_pencils_[ranks_.rank() + 1] - first);
    if (ranks_.several()) fetch_images(vorticity, own);
    parallel_for(own.size(), [&](std::size_t pencil) { forward_along_y(vorticity, first + pencil); });
    for (int round = 0; round < rounds_; ++round) {
      const int part = ranks_.rank() * rounds_ + round;
      transpose(round, false);
      parallel_for(planes_of(part),
                   [&](std::size_t plane) { convolve_plane({part, static_cast<int>(plane)}, solution); });
      transpose(round, true);
    }
    parallel_for(own.size(), [&](std::size_t pencil) { backward_along_y(first + pencil, result); });
  }

 private:
  struct Work {
    Block layers;
    Buffer<Real> points;
    Buffer<Real> spectra;
    Buffer<Real> plane;  // [component][vector of z wavenumbers][x]
    Buffer<Real> green;
  };

  struct Plane {
    int part;
    int number;  // within the part
  };

  [[nodiscard]] int first_plane(int part) const {
    const auto start = [&](int rank) { return static_cast<int>(ranks_.share_start(axes_[1].length / 2 + 1, rank)); };
    const int rank = part / rounds_;
    return start(rank) + (start(rank + 1) - start(rank)) * (part % rounds_) / rounds_;
  }
  [[nodiscard]] int planes_of(int part) const { return first_plane(part + 1) - first_plane(part); }

  // A pencil's layers, in whole pairs.
  [[nodiscard]] Index layers_of(std::size_t pencil) const { return first_layers_[pencil + 1] - first_layers_[pencil]; }

  // What a rank's pencils give to a part is a block [pencil][plane][component][layer]. A rank's own blocks follow each
  // other, and so do those that it receives in a round.
  [[nodiscard]] Index layers_before(int rank) const { return first_layers_[first_pencils_[rank]]; }
  [[nodiscard]] Index layers_on(int rank) const { return layers_before(rank + 1) - layers_before(rank); }

  [[nodiscard]] std::span<Real> block(int from, int part) {
    const int own = ranks_.rank();
    const Index per_layer = 3 * point * planes_of(part);
    if (from == own)
      return by_pencil_.span().subspan(3 * point * first_plane(part) * layers_on(own), per_layer * layers_on(own));
    return by_plane_.span().subspan(per_layer * (layers_before(from) - (from > own ? layers_on(own) : 0)),
                                    per_layer * layers_on(from));
  }

  Real* stored(std::size_t pencil, const Plane& plane, int component) {
    const int from = slabs_.owner_of(pencils_[pencil]);
    const Index before = first_layers_[pencil] - layers_before(from);
    return block(from, plane.part).data() +
           point * (3 * before * planes_of(plane.part) + (3 * Index{plane.number} + component) * layers_of(pencil));
  }

  void transpose(int round, bool back) {
    if (!ranks_.several()) return;
    const int own = ranks_.rank();
    const auto with = [&](int rank, bool my_pencils) {
      return std::as_writable_bytes(my_pencils ? block(own, rank * rounds_ + round)
                                               : block(rank, own * rounds_ + round));
    };
    std::vector<Ranks::Bytes> out(ranks_.count());
    for (int rank = 0; rank < ranks_.count(); ++rank) out[rank] = with(rank, !back);
    ranks_.exchange(out, [&](int rank, std::size_t /*bytes*/) { return with(rank, back).data(); });
  }

  void choose_lengths() {
    Node lengths{};
    for (int axis = 0; axis < 3; ++axis) {
      lengths[axis] = slabs_.boundaries().closed(axis)
                          ? box_.size(axis)
                          : padded_length(axis == 2 ? line_layers() : box_.size(axis), odd_factors);
      if (lengths[axis] != axes_[axis].length) axes_[axis] = Axis(*fft_, lengths[axis], cell_size_);
    }
    // A line that is even about its middle has F(-k) = F(k) exp(2 pi i k (layers - 1) / length).
    reflections_.clear();
    for (int index = 0; grounded_ && 2 * index < lengths[2]; ++index)
      reflections_.emplace_back(std::polar(1.0, 2 * pi * index * (line_layers() - 1) / lengths[2]));
    // The planes' axis comes first there.
    std::swap(lengths[0], lengths[1]);
    const Boundaries& faces = slabs_.boundaries();
    // The last two are kept, because a box at the limit of a length goes back and forth across it.
    const auto known = std::ranges::find(greens_, lengths, &GreenSpectrum::lengths);
    if (known != greens_.end()) return greens_.splice(greens_.begin(), greens_, known);
    if (greens_.size() > 1) greens_.pop_back();
    greens_.emplace_front(kernel_, cell_size_, lengths, Periodic{faces.closed(1), faces.closed(0), faces.closed(2)},
                          ranks_);
  }

  [[nodiscard]] int line_layers() const { return (grounded_ ? 2 : 1) * box_.size(2); }
  // Of the z wavenumbers that are worked on.
  [[nodiscard]] std::size_t z_vectors() const {
    return grounded_ ? static_cast<std::size_t>(axes_[2].length / 2 / lanes + 1) : axes_[2].places.size() / lanes;
  }

  void prepare(Box box) {
    if (grounded_) box.low[2] = slabs_.boundaries().nodes.low[2];
    box_ = box;
    choose_lengths();
    Slabs::list_pencils(box, pencils_);
    first_layers_.assign(1, 0);
    first_pencils_.assign(ranks_.count() + 1, 0);
    for (const Box& pencil : pencils_) {
      first_layers_.push_back(first_layers_.back() + pencil.size(2) + pencil.size(2) % 2);
      ++first_pencils_[slabs_.owner_of(pencil) + 1];
    }
    std::partial_sum(first_pencils_.begin(), first_pencils_.end(), first_pencils_.begin());
    const int planes = axes_[1].length / 2 + 1;
    constexpr int planes_for_threads = 16;
    rounds_ = ranks_.several() ? std::clamp(planes / ranks_.count() / planes_for_threads, 1, 8) : 1;
    sized(by_pencil_, 3 * point * planes * layers_on(ranks_.rank()));
    sized(by_plane_,
          3 * point * (planes / (ranks_.count() * rounds_) + 2) * (first_layers_.back() - layers_on(ranks_.rank())));
  }

  // The whole width of the tiles, so that a node's lane is its place in its tile.
  static Box widened(Box pencil) {
    pencil.low[0] = tile_index(pencil.low[0]) * tile_size;
    pencil.high[0] = pencil.low[0] + tile_size;
    return pencil;
  }

  void fetch_images(const Field& vorticity, std::span<const Box> pencils) {
    std::vector<Box> regions(pencils.size());
    std::ranges::transform(pencils, regions.begin(), widened);
    slabs_.fetch(vorticity, regions);
  }

  // Calls visit(both, plus, minus) with each y wavenumber's two layers, and its two points in a line's spectrum.
  template <class Visit>
  void for_each_plane(std::size_t pencil, int component, Index layer, Real* spectrum, const Visit& visit) {
    const Axis& axis = axes_[1];
    const Index stride = 3 * point * layers_of(pencil);
    for (int part = 0, index = 0; part < ranks_.count() * rounds_; ++part) {
      Real* both = stored(pencil, {part, 0}, component) + layer * point;
      for (const int end = first_plane(part + 1); index < end; ++index, both += stride) {
        // The planes are too far apart in memory for the hardware prefetcher.
        for (Index line = 0; line < 2 * point && index + 6 < end; line += lanes)
          __builtin_prefetch(both + 6 * stride + line);
        visit(both, spectrum + axis.places[index] * point,
              spectrum + axis.places[index == 0 ? 0 : axis.length - index] * point);
      }
    }
  }

  void forward_along_y(const Field& vorticity, std::size_t pencil) {
    Work& work = work_.local();
    const int rows = box_.size(1);
    Real* points = sized(work.points, rows * point);
    Real* spectrum = sized(work.spectra, axes_[1].length * point);
    Box pair = widened(pencils_[pencil]);
    for (Index layer = 0; layer < layers_of(pencil); layer += 2, pair.low[2] += 2) {
      pair.high[2] = std::min(pair.low[2] + 2, pencils_[pencil].high[2]);
      vorticity.read(pair, Quantity::vorticity, work.layers, slabs_.boundaries());
      if (pair.size(2) == 1) std::fill_n(points, rows * point, Real{0});
      for (int component = 0; component < 3; ++component) {
        copy_nodes(pair.shape(), {work.layers[component], pair.strides()}, {points, {1, point, lanes}});
        axes_[1].transform->forward(points, rows, spectrum);
        for_each_plane(pencil, component, layer, spectrum,
                       [](Real* both, Real* plus, Real* minus) { split(plus, minus, both); });
      }
    }
  }

  void backward_along_y(std::size_t pencil, Field& result) {
    Work& work = work_.local();
    Real* points = sized(work.points, box_.size(1) * point);
    Real* spectrum = sized(work.spectra, axes_[1].length * point);
    Box pair = pencils_[pencil];
    for (Index layer = 0; layer < layers_of(pencil); layer += 2, pair.low[2] += 2) {
      pair.high[2] = std::min(pair.low[2] + 2, pencils_[pencil].high[2]);
      const Box wanted = overlap(pair, result.box());
      for (int component = 0; component < 3 && !wanted.empty(); ++component) {
        for_each_plane(pencil, component, layer, spectrum, join);
        axes_[1].transform->backward(spectrum, points, box_.size(1));
        for_each_node(tiles_over(wanted), [&](const Node& indices) {
          const int tile = result.find_tile(indices);
          if (tile < 0) return;
          const Box part = widened(overlap(nodes_of(indices), wanted));
          const Real* first = points + (part.low[1] - box_.low[1]) * point + (part.low[2] - pair.low[2]) * lanes;
          copy_nodes(part.shape(), {first, {1, point, lanes}}, {result.row(tile, component, part.low), tile_strides});
        });
      }
    }
  }

  // `sign` is that of a component's mirror image.
  void reflect_spectrum(Real sign, Real* spectrum) const {
    const Axis& axis = axes_[2];
    for (int index = 1; index < std::ssize(reflections_); ++index) {
      const std::complex<Real> factor = sign * reflections_[index];
      const Real* from = spectrum + axis.places[index] * point;
      Real* to = spectrum + axis.places[axis.length - index] * point;
#pragma omp simd
      for (int lane = 0; lane < lanes; ++lane) {
        to[lane] = factor.real() * from[lane] - factor.imag() * from[lanes + lane];
        to[lanes + lane] = factor.real() * from[lanes + lane] + factor.imag() * from[lane];
      }
    }
  }

  void reflect_layers(Real sign, Real* above) const {
    for (Index layer = 0; layer < box_.size(2); ++layer) {
      const Real* from = above + layer * point;
      std::transform(from, from + point, above - (layer + 1) * point, [=](Real value) { return sign * value; });
    }
  }

  // Takes one component of a plane along z and into lines along x, or back.
  template <bool Back>
  void along_z(const Plane& plane, int component, Quantity quantity, Real* lines, Index line_stride, Work& work) {
    const Axis& axis = axes_[2];
    const int layers = line_layers();
    Real* points = sized(work.points, layers * point);
    Real* above = points + (layers - box_.size(2)) * point;
    const Real sign = (component == 2) == (quantity == Quantity::vorticity) ? 1 : -1;
    Real* spectrum = sized(work.spectra, (axis.length + 1) * point);
    std::fill_n(spectrum + axis.length * point, point, Real{0});
    const auto per_column = static_cast<std::size_t>(tiles_over(box_).size(2));
    for (std::size_t first = 0; first < pencils_.size(); first += per_column, lines += lanes * point) {
      const auto move_layers = [&] {
        for (std::size_t pencil = first; pencil < first + per_column; ++pencil) {
          Real* in_block = stored(pencil, plane, component);
          Real* in_line = above + (pencils_[pencil].low[2] - box_.low[2]) * point;
          const Index count = pencils_[pencil].size(2) * point;
          std::copy_n(Back ? in_line : in_block, count, Back ? in_block : in_line);
        }
      };
      if (!Back) {
        move_layers();
        if (grounded_) reflect_layers(sign, above);
        axis.transform->forward(points, layers, spectrum);
      }
      const int low = pencils_[first].low[0] - widened(pencils_[first]).low[0];
      const int high = low + pencils_[first].size(0);
      if (Back && high - low < lanes) std::fill_n(spectrum, axis.length * point, Real{0});
      for (std::size_t vector = 0; vector < z_vectors(); ++vector) {
        std::array<Real*, lanes> sources{};
        for (int lane = 0; lane < lanes; ++lane) sources[lane] = spectrum + axis.places[vector * lanes + lane] * point;
        Real* rows = lines + static_cast<Index>(vector) * line_stride;
        Back ? rows_to_lanes(rows, low, high, sources) : lanes_to_rows(sources, low, high, rows);
      }
      if (Back) {
        reflect_spectrum(sign, spectrum);
        axis.transform->backward(spectrum, points, layers);
        move_layers();
      }
    }
  }

  void convolve_plane(const Plane& plane, Solution solution) {
    Work& work = work_.local();
    const Axis& x_axis = axes_[0];
    const Axis& z_axis = axes_[2];
    const auto vectors = static_cast<Index>(z_vectors());
    const Index line_stride = spaced(Index{tiles_over(box_).size(0)} * lanes);
    Real* values = sized(work.plane, 3 * vectors * line_stride);
    const auto line = [&](int component, Index vector) {
      return values + (component * vectors + vector) * line_stride;
    };
    for (int component = 0; component < 3; ++component)
      along_z<false>(plane, component, Quantity::vorticity, line(component, 0), line_stride, work);

    const int y = first_plane(plane.part) + plane.number;
    const Index first_row = (box_.low[0] - widened(box_).low[0]) * point;
    const Index spectrum_stride = spaced(x_axis.length);
    Real* spectra = sized(work.spectra, 3 * spectrum_stride);
    Real* green = sized(work.green, (Index{x_axis.length} / 2 + 1) * lanes);
    for (Index vector = 0; vector < vectors; ++vector) {
      unfold_green(y, static_cast<int>(vector) * lanes, green);
      const SpectralLines lines{{spectra, spectra + spectrum_stride, spectra + 2 * spectrum_stride},
                                x_axis.length,
                                x_axis.places.data(),
                                green,
                                x_axis.wavenumbers.data(),
                                axes_[1].wavenumbers[y],
                                &z_axis.wavenumbers[vector * lanes]};
      for (int component = 0; component < 3; ++component) {
        x_axis.transform->forward(line(component, vector) + first_row, box_.size(0), lines.components[component]);
      }
      multiply(lines, solution == Solution::velocity);
      for (int component = 3; component-- > 0;) {
        x_axis.transform->backward(lines.components[component], line(component, vector) + first_row, box_.size(0));
      }
    }
    const Quantity result = solution == Solution::velocity ? Quantity::velocity : Quantity::vorticity;
    for (int component = 3; component-- > 0;)
      along_z<true>(plane, component, result, line(component, 0), line_stride, work);
  }

  // Halved, since `split` doubles.
  void unfold_green(int y, int first_z, Real* green) const {
    const int length = axes_[2].length;
    std::array<int, lanes> folded{};
    for (int lane = 0; lane < lanes; ++lane)
      folded[lane] = std::max(0, std::min(first_z + lane, length - first_z - lane));
    for (int x = 0; x <= axes_[0].length / 2; ++x) {
      const Real* line = greens_.front().line(y, x);
      for (const int z : folded) *green++ = line[z] / 2;
    }
  }

  std::shared_ptr<const Fft> fft_;
  const Kernel& kernel_;
  double cell_size_;
  Slabs alone_;
  Slabs& slabs_;
  Ranks& ranks_;
  bool grounded_;
  Box box_;  // without the images in a ground
  std::vector<std::complex<Real>> reflections_;
  std::array<Axis, 3> axes_;
  std::list<GreenSpectrum> greens_;  // the one in use first
  std::vector<Box> pencils_;
  std::vector<Index> first_layers_;         // of each pencil, counting through all of them
  std::vector<std::size_t> first_pencils_;  // of each rank
  int rounds_ = 1;
  // The blocks from this rank's pencils, and those that it receives.
  Buffer<Real> by_pencil_;
  Buffer<Real> by_plane_;
  tbb::enumerable_thread_specific<Work> work_;
};

}  // namespace

std::unique_ptr<PoissonSolver> host_convolution(std::shared_ptr<const Fft> fft, const Kernel& kernel, double cell_size,
                                                const Boundaries& boundaries, Slabs* slabs) {
  return std::make_unique<Convolution>(std::move(fft), kernel, cell_size, boundaries, slabs);
}

}  // namespace wakeloom
