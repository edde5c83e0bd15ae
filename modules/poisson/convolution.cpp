#include "modules/poisson/convolution.hpp"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include <cstring>
#include <list>

#include "framework/core/vectorised.hpp"

#include "modules/poisson/green.hpp"
#include "modules/poisson/transforms.hpp"

namespace wakeloom::modules::poisson {
namespace {

constexpr int batch = LineTransform::lines;

Real* reals(Complex* values) { return reinterpret_cast<Real*>(values); }

// to[column][row] = from[row][column], for a batch of rows.
WAKELOOM_VECTORISED void lines_to_columns(const Complex* __restrict from, Index from_stride, int columns,
                                          Complex* __restrict to, Index to_stride) {
  for (Index column = 0; column < columns; ++column) {
    for (Index row = 0; row < batch; ++row) {
      std::memcpy(to + column * to_stride + row, from + row * from_stride + column, sizeof(Complex));
    }
  }
}

// The reverse.
WAKELOOM_VECTORISED void columns_to_lines(const Complex* __restrict from, Index from_stride, int columns,
                                          Complex* __restrict to, Index to_stride) {
  for (Index column = 0; column < columns; ++column) {
    for (Index row = 0; row < batch; ++row) {
      std::memcpy(to + row * to_stride + column, from + column * from_stride + row, sizeof(Complex));
    }
  }
}

WAKELOOM_VECTORISED void pack(const Real* real, const Real* imaginary, Index count, Real* line) {
#pragma omp simd
  for (Index index = 0; index < count; ++index) {
    line[2 * index] = real[index];
    line[2 * index + 1] = imaginary[index];
  }
}

WAKELOOM_VECTORISED void unpack(const Real* line, Index count, Real* real, Real* imaginary) {
#pragma omp simd
  for (Index index = 0; index < count; ++index) {
    real[index] = line[2 * index];
    imaginary[index] = line[2 * index + 1];
  }
}

// The spectra A and B of two real lines, from that of a + ib at wavenumbers k (plus) and -k (minus).
WAKELOOM_VECTORISED void split(const Real* plus, const Real* minus, Index count, Real* a, Real* b) {
#pragma omp simd
  for (Index index = 0; index < count; ++index) {
    const Index re = 2 * index;
    const Index im = re + 1;
    a[re] = (plus[re] + minus[re]) / 2;
    a[im] = (plus[im] - minus[im]) / 2;
    b[re] = (plus[im] + minus[im]) / 2;
    b[im] = (minus[re] - plus[re]) / 2;
  }
}

// The reverse, after multiplying A and B by `factor`. `plus` and `minus` may be the same line.
WAKELOOM_VECTORISED void join(const Real* a, const Real* b, Complex factor, Index count, Real* plus, Real* minus) {
  const Real cosine = factor.real();
  const Real sine = factor.imag();
#pragma omp simd
  for (Index index = 0; index < count; ++index) {
    const Index re = 2 * index;
    const Index im = re + 1;
    const Real a_re = cosine * a[re] - sine * a[im];
    const Real a_im = cosine * a[im] + sine * a[re];
    const Real b_re = cosine * b[re] - sine * b[im];
    const Real b_im = cosine * b[im] + sine * b[re];
    plus[re] = a_re - b_im;
    plus[im] = a_im + b_re;
    minus[re] = a_re + b_im;
    minus[im] = b_re - a_im;
  }
}

// An even line's whole period, each value twice: once for a real part and once for an imaginary one.
WAKELOOM_VECTORISED void unfold(const Real* half, Index length, Real* whole) {
#pragma omp simd
  for (Index index = 0; index < (length + 1) / 2; ++index) whole[2 * index] = whole[2 * index + 1] = half[index];
#pragma omp simd
  for (Index index = (length + 1) / 2; index < length; ++index)
    whole[2 * index] = whole[2 * index + 1] = half[length - index];
}

// line = green * line, or k x (green * line) if there are wavenumbers. The curl's factor i is left to `join`.
WAKELOOM_VECTORISED void multiply(std::array<Real*, 3> line, const Real* green, Index count, Real kx, Real ky,
                                  const Real* kz) {
  Real* x = line[0];
  Real* y = line[1];
  Real* z = line[2];
  if (kz == nullptr) {
    for (Real* values : line) {
#pragma omp simd
      for (Index index = 0; index < count; ++index) values[index] *= green[index];
    }
    return;
  }
#pragma omp simd
  for (Index index = 0; index < count; ++index) {
    const Real psi_x = green[index] * x[index];
    const Real psi_y = green[index] * y[index];
    const Real psi_z = green[index] * z[index];
    x[index] = ky * psi_z - kz[index] * psi_y;
    y[index] = kz[index] * psi_x - kx * psi_z;
    z[index] = kx * psi_y - ky * psi_x;
  }
}

int whole_batches(int count) { return (count + batch - 1) / batch * batch; }

Complex* zeroed(Buffer<Complex>& buffer, Index size) {
  buffer.reset(static_cast<std::size_t>(size));
  std::fill_n(buffer.data(), size, Complex{});
  return buffer.data();
}

Complex* sized(Buffer<Complex>& buffer, Index size) {
  buffer.reset(static_cast<std::size_t>(size));
  return buffer.data();
}

// Hockney's convolution without ever storing the doubled box. A periodic axis is simply not padded.
//
// Lines along x are padded and transformed first, two layers of z at once as the real and imaginary parts of one line.
// Then each x wavenumber's plane goes through the other two transforms, the product with the Green's function and the
// way back while it is in cache. Lines that are all padding, or whose result is thrown away, are never transformed.
class Convolution final : public PoissonSolver {
 public:
  Convolution(const Kernel& kernel, double cell_size, const Boundaries& boundaries)
      : kernel_(kernel), cell_size_(cell_size), boundaries_(boundaries) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    if (result.box().empty()) return;
    prepare(hull(vorticity.box(), result.box()));
    const auto layer_pairs = static_cast<std::size_t>(pairs());
    parallel_for(layer_pairs, [&](std::size_t pair) { forward_along_x(vorticity, static_cast<int>(pair)); });
    parallel_for(transforms_[0].length() / 2 + 1,
                 [&](std::size_t x) { convolve_plane(static_cast<int>(x), solution); });
    parallel_for(layer_pairs, [&](std::size_t pair) { backward_along_x(static_cast<int>(pair), result); });
  }

 private:
  struct Work {
    Buffer<Complex> padded;  // lines whose second halves stay zero
    Buffer<Complex> lines;
    Buffer<Complex> more_lines;
    Buffer<Complex> plane;  // [component][z][y wavenumber]
    Buffer<Complex> green;
    std::array<Real, tile_size> unused{};
  };

  [[nodiscard]] int pairs() const { return (box_.size(2) + 1) / 2; }

  // The y values of one x wavenumber of a pair of layers.
  Complex* spectrum(int pair, int component, int x) {
    return spectrum_.data() + ((Index{pair} * 3 + component) * (transforms_[0].length() + 1) + x) * row_stride_;
  }

  // The derivative's wavenumber (1/m), which is zero for the shortest wave.
  [[nodiscard]] Real wavenumber(int axis, int index) const {
    const int length = transforms_[axis].length();
    if (2 * index == length) return 0;
    return static_cast<Real>(2 * pi * (2 * index < length ? index : index - length) / (length * cell_size_));
  }

  void prepare(Box box) {
    Periodic periodic{};
    for (int axis = 0; axis < 3; ++axis) {
      periodic[axis] = boundaries_.periodic(axis);
      if (!periodic[axis]) continue;
      box.low[axis] = boundaries_.nodes.low[axis];
      box.high[axis] = boundaries_.nodes.high[axis];
    }
    const bool same_shape = box.shape() == box_.shape();
    box_ = box;
    if (same_shape) return;
    const Node lengths = padded_lengths(box.shape(), periodic);
    // The last two are kept, because a box at the limit of a length goes back and forth across it.
    const auto known = std::ranges::find(greens_, lengths, &GreenSpectrum::lengths);
    if (known != greens_.end()) {
      greens_.splice(greens_.begin(), greens_, known);
    } else {
      if (greens_.size() > 1) greens_.pop_back();
      greens_.emplace_front(kernel_, cell_size_, lengths, periodic);
    }
    transforms_.clear();
    for (const int length : lengths) transforms_.emplace_back(length);
    row_stride_ = LineTransform::stride_for(box.size(1));
    spectrum_.reset(static_cast<std::size_t>(Index{pairs()} * 3 * (lengths[0] + 1) * row_stride_));
    z_wavenumbers_.clear();
    for (int index = 0; index < 2 * lengths[2]; ++index) z_wavenumbers_.push_back(wavenumber(2, index / 2));
  }

  // Calls visit(node, count, tile, upper_tile) for each piece of the row at y, z that lies in one tile. The tiles hold
  // the piece and the one above it, and are -1 where the field stores none.
  template <class Visit>
  static void for_each_piece(const Field& field, int y, int z, const Visit& visit) {
    const Box rows = overlap(field.box(), {{field.box().low[0], y, z}, {field.box().high[0], y + 1, z + 2}});
    if (rows.empty()) return;
    const Box tiles = tiles_over(rows);
    for (int tile = tiles.low[0]; tile < tiles.high[0]; ++tile) {
      const int first = std::max(rows.low[0], tile * tile_size);
      const int lower = rows.low[2] == z ? field.find_tile({tile, tiles.low[1], tiles.low[2]}) : -1;
      const int upper = rows.high[2] == z + 2 ? field.find_tile({tile, tiles.low[1], tiles.high[2] - 1}) : -1;
      if (lower < 0 && upper < 0) continue;
      visit(Node{first, y, z}, std::min(rows.high[0], (tile + 1) * tile_size) - first, lower, upper);
    }
  }

  static Node above(const Node& node) { return {node[0], node[1], node[2] + 1}; }

  void forward_along_x(const Field& vorticity, int pair) {
    static constexpr std::array<Real, tile_size> zeros{};
    const LineTransform& transform = transforms_[0];
    const Index stride = transform.stride();
    Work& work = work_.local();
    Complex* padded = zeroed(work.padded, batch * stride);
    Complex* lines = sized(work.lines, batch * stride);
    for (int component = 0; component < 3; ++component) {
      for (int y = 0; y < box_.size(1); y += batch) {
        bool occupied = false;
        for (int line = 0; line < batch; ++line) {
          Complex* row = padded + line * stride;
          std::fill_n(row, box_.size(0), Complex{});
          const auto load = [&](const Node& node, int count, int lower, int upper) {
            pack(lower < 0 ? zeros.data() : vorticity.row(lower, component, node),
                 upper < 0 ? zeros.data() : vorticity.row(upper, component, above(node)), count,
                 reals(row + node[0] - box_.low[0]));
            occupied = true;
          };
          for_each_piece(vorticity, box_.low[1] + y + line, box_.low[2] + 2 * pair, load);
        }
        if (occupied) transform.forward(padded, lines);
        lines_to_columns(occupied ? lines : padded, stride, transform.length(), spectrum(pair, component, 0) + y,
                         row_stride_);
      }
    }
  }

  void backward_along_x(int pair, Field& result) {
    const LineTransform& transform = transforms_[0];
    const Index stride = transform.stride();
    Work& work = work_.local();
    Complex* spectra = sized(work.more_lines, batch * stride);
    Complex* lines = sized(work.lines, batch * stride);
    for (int component = 0; component < 3; ++component) {
      for (int y = 0; y < box_.size(1); y += batch) {
        const Node first{box_.low[0], box_.low[1] + y, box_.low[2] + 2 * pair};
        if (overlap(result.box(), {first, {box_.high[0], first[1] + batch, first[2] + 2}}).empty()) continue;
        columns_to_lines(spectrum(pair, component, 0) + y, row_stride_, transform.length(), spectra, stride);
        transform.backward(spectra, lines);
        for (int line = 0; line < batch; ++line) {
          const auto store = [&](const Node& node, int count, int lower, int upper) {
            unpack(reals(lines + line * stride + node[0] - box_.low[0]), count,
                   lower < 0 ? work.unused.data() : result.row(lower, component, node),
                   upper < 0 ? work.unused.data() : result.row(upper, component, above(node)));
          };
          for_each_piece(result, box_.low[1] + y + line, box_.low[2] + 2 * pair, store);
        }
      }
    }
  }

  // A plane's rows lie far apart, so the processor does not see them coming.
  void prefetch(std::initializer_list<const Complex*> rows) const {
    for (const Complex* row : rows) {
      for (int y = 0; y < box_.size(1); y += int{64 / sizeof(Complex)}) __builtin_prefetch(row + y);
    }
  }

  void convolve_plane(int x, Solution solution) {
    const LineTransform& transform = transforms_[1];
    const Index stride = transform.stride();
    const int opposite = (transforms_[0].length() - x) % transforms_[0].length();
    const int layers = whole_batches(box_.size(2));
    Work& work = work_.local();
    Complex* plane = sized(work.plane, 3 * (layers * stride + batch));
    const auto layer = [&](int component, int z) { return plane + component * (layers * stride + batch) + z * stride; };

    Complex* padded = zeroed(work.padded, batch * stride);
    for (int component = 0; component < 3; ++component) {
      for (int z = 0; z < layers; z += batch) {
        for (int line = 0; line < batch && z + line < box_.size(2); line += 2) {
          const int pair = (z + line) / 2;
          if (pair + 2 < pairs()) prefetch({spectrum(pair + 2, component, x), spectrum(pair + 2, component, opposite)});
          split(reals(spectrum(pair, component, x)), reals(spectrum(pair, component, opposite)), box_.size(1),
                reals(padded + line * stride), reals(padded + (line + 1) * stride));
        }
        transform.forward(padded, layer(component, z));
      }
    }

    convolve_along_z(x, solution, {layer(0, 0), layer(1, 0), layer(2, 0)}, work);

    Complex* lines = sized(work.lines, batch * stride);
    const Complex factor = solution == Solution::velocity ? Complex{0, 1} : Complex{1, 0};
    for (int component = 0; component < 3; ++component) {
      for (int z = 0; z < layers; z += batch) {
        transform.backward(layer(component, z), lines);
        for (int line = 0; line < batch && z + line < box_.size(2); line += 2) {
          const int pair = (z + line) / 2;
          join(reals(lines + line * stride), reals(lines + (line + 1) * stride), factor, box_.size(1),
               reals(spectrum(pair, component, x)), reals(spectrum(pair, component, opposite)));
        }
      }
    }
  }

  void convolve_along_z(int x, Solution solution, const std::array<Complex*, 3>& plane, Work& work) const {
    const LineTransform& transform = transforms_[2];
    const Index stride = transform.stride();
    const Index plane_stride = transforms_[1].stride();
    Complex* padded = zeroed(work.padded, batch * stride);
    Complex* spectra = sized(work.more_lines, 3 * stride * batch);
    Complex* lines = sized(work.lines, batch * stride);
    Real* green = reals(sized(work.green, stride));
    const auto spectrum = [&](int component, int line) { return spectra + (component * batch + line) * stride; };
    for (int y = 0; y < transforms_[1].length(); y += batch) {
      for (int component = 0; component < 3; ++component) {
        columns_to_lines(plane[component] + y, plane_stride, box_.size(2), padded, stride);
        transform.forward(padded, spectrum(component, 0));
      }
      for (int line = 0; line < batch; ++line) {
        if (y + line >= transforms_[1].length()) {  // a period need not be whole batches
          for (int component = 0; component < 3; ++component) std::fill_n(spectrum(component, line), stride, Complex{});
          continue;
        }
        unfold(greens_.front().line(x, y + line), transform.length(), green);
        multiply({reals(spectrum(0, line)), reals(spectrum(1, line)), reals(spectrum(2, line))}, green,
                 Index{2} * transform.length(), wavenumber(0, x), wavenumber(1, y + line),
                 solution == Solution::velocity ? z_wavenumbers_.data() : nullptr);
      }
      for (int component = 0; component < 3; ++component) {
        transform.backward(spectrum(component, 0), lines);
        // An odd period leaves the last layer without a partner.
        for (int line = 0; line < batch && 2 * pairs() > transform.length(); ++line)
          lines[line * stride + transform.length()] = {};
        lines_to_columns(lines, stride, 2 * pairs(), plane[component] + y, plane_stride);
      }
    }
  }

  const Kernel& kernel_;
  double cell_size_;
  Boundaries boundaries_;
  Box box_;
  std::list<GreenSpectrum> greens_;  // the one in use first
  std::vector<LineTransform> transforms_;
  std::vector<Real> z_wavenumbers_;  // each twice, like the unfolded Green's function
  Index row_stride_ = 0;
  Buffer<Complex> spectrum_;  // [pair of layers][component][x wavenumber][y]
  tbb::enumerable_thread_specific<Work> work_;
};

}  // namespace

std::unique_ptr<PoissonSolver> make_convolution(const Kernel& kernel, double cell_size, const Boundaries& boundaries) {
  return std::make_unique<Convolution>(kernel, cell_size, boundaries);
}

}  // namespace wakeloom::modules::poisson
