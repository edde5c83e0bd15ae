#include "modules/far_field/basis.hpp"

#include "framework/core/linear_algebra.hpp"
#include "framework/core/vectorised.hpp"

namespace wakeloom::modules::far_field {
namespace {

constexpr std::size_t lanes = 16;
constexpr int highest_order = 16;
template <std::size_t Width>
using Lanes = std::array<Real, Width>;
using Lane = Lanes<lanes>;
using Eigen::MatrixXd;

struct Axis {
  std::span<const Real> nodes;
  std::span<const Real> weights;
};

// The Lagrange polynomials as a barycentric weight (Saverin 2021, eq. 3.6) times the product of the distances to all
// other nodes. That needs no division, and is exact on a node.
template <std::size_t Width>
[[gnu::always_inline]] inline void lagrange(const Axis& axis, const Lanes<Width>& x,
                                            std::array<Lanes<Width>, highest_order>& values) {
  const std::size_t order = axis.nodes.size();
  Lanes<Width> product;
  product.fill(1);
  for (std::size_t node = 0; node < order; ++node) {
    const Real weight = axis.weights[node];
    const Real position = axis.nodes[node];
#pragma omp simd
    for (std::size_t lane = 0; lane < Width; ++lane) {
      values[node][lane] = weight * product[lane];
      product[lane] *= x[lane] - position;
    }
  }
  product.fill(1);
  for (std::size_t node = order; node-- > 0;) {
    const Real position = axis.nodes[node];
#pragma omp simd
    for (std::size_t lane = 0; lane < Width; ++lane) {
      values[node][lane] *= product[lane];
      product[lane] *= x[lane] - position;
    }
  }
}

// The polynomials along each axis at up to `Width` positions; the other lanes are at the centre.
template <std::size_t Width>
struct Polynomials {
  alignas(64) std::array<std::array<Lanes<Width>, highest_order>, 3> along;

  template <class Position>
  [[gnu::always_inline]] Polynomials(const Axis& axis, const Cell& cell, std::size_t count, const Position& position) {
    const double per_half = 1 / cell.half;
    for (int direction = 0; direction < 3; ++direction) {
      Lanes<Width> x{};
      const double centre = cell.centre[direction];
      for (std::size_t lane = 0; lane < count; ++lane)
        x[lane] = static_cast<Real>((position(lane)[direction] - centre) * per_half);
      lagrange(axis, x, along[direction]);
    }
  }
};

// Each lane sums its own particles into `partial`. That outgrows the first cache, so a pass takes several vectors.
template <std::size_t Vectors>
[[gnu::always_inline]] inline void spread_vectors(const Axis& axis, SourceRun particles, const Cell& cell,
                                                  Real* partial) {
  constexpr std::size_t width = Vectors * lanes;
  const std::size_t order = axis.nodes.size();
  const std::size_t count = std::min(width, particles.size());
  const Polynomials<width> polynomials(axis, cell, count, [&](std::size_t lane) { return particles[lane].position; });
  for (int component = 0; component < 3; ++component) {
    Lanes<width> strength{};
    for (std::size_t lane = 0; lane < count; ++lane)
      strength[lane] = particles[lane].scale * particles[lane].vector[component];
    for (std::size_t z = 0; z < order; ++z) {
      for (std::size_t y = 0; y < order; ++y) {
        alignas(64) Lanes<width> row;
#pragma omp simd
        for (std::size_t lane = 0; lane < width; ++lane) {
          row[lane] = strength[lane] * polynomials.along[2][z][lane] * polynomials.along[1][y][lane];
        }
        for (std::size_t x = 0; x < order; ++x, partial += lanes) {
#pragma omp simd
          for (std::size_t lane = 0; lane < lanes; ++lane) {
            Real sum = partial[lane];
#pragma GCC unroll 4
            for (std::size_t first = 0; first < width; first += lanes)
              sum += row[first + lane] * polynomials.along[0][x][first + lane];
            partial[lane] = sum;
          }
        }
      }
    }
  }
}

WAKELOOM_VECTORISED void spread(const Axis& axis, SourceRun particles, const Cell& cell, Real* partial,
                                std::size_t stride, Real* grid) {
  const std::size_t order = axis.nodes.size();
  std::fill_n(partial, 3 * cube(order) * lanes, Real{0});
  std::size_t first = 0;
  for (; first + 2 * lanes < particles.size(); first += 4 * lanes)
    spread_vectors<4>(axis, particles.subspan(first), cell, partial);
  if (first < particles.size()) spread_vectors<2>(axis, particles.subspan(first), cell, partial);
  for (std::size_t component = 0; component < 3; ++component) {
    for (std::size_t node = 0; node < cube(order); ++node, partial += lanes) {
      Real sum = 0;
      for (std::size_t lane = 0; lane < lanes; ++lane) sum += partial[lane];
      grid[component * stride + node] += sum;
    }
  }
}

WAKELOOM_VECTORISED void evaluate(const Axis& axis, const Real* grid, std::size_t stride, const Cell& cell,
                                  std::span<const Point> targets, std::size_t width, double* result) {
  const std::size_t order = axis.nodes.size();
  for (std::size_t first = 0; first < targets.size(); first += lanes) {
    const std::size_t count = std::min(lanes, targets.size() - first);
    const Polynomials<lanes> polynomials(axis, cell, count, [&](std::size_t lane) { return targets[first + lane]; });
    for (std::size_t component = 0; component < 3; ++component) {
      const Real* value = grid + component * stride;
      Lane sum{};
      for (std::size_t z = 0; z < order; ++z) {
        for (std::size_t y = 0; y < order; ++y) {
          Lane row{};
          for (std::size_t x = 0; x < order; ++x, ++value) {
#pragma omp simd
            for (std::size_t lane = 0; lane < lanes; ++lane) row[lane] += *value * polynomials.along[0][x][lane];
          }
#pragma omp simd
          for (std::size_t lane = 0; lane < lanes; ++lane) {
            sum[lane] += row[lane] * polynomials.along[1][y][lane] * polynomials.along[2][z][lane];
          }
        }
      }
      for (std::size_t lane = 0; lane < count; ++lane) result[(first + lane) * width + component] += sum[lane];
    }
  }
}

// The Chebyshev grid of one cell in double precision, for setting up.
class ChebyshevGrid {
 public:
  explicit ChebyshevGrid(const Resolution& resolution) : order_(resolution.order) {
    for (int node = 0; node < order_; ++node) nodes_.push_back(resolution.bulge * std::cos(pi * (node + 0.5) / order_));
  }

  [[nodiscard]] Index size() const { return cube(Index{order_}); }
  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }
  [[nodiscard]] Node node(Index index) const {
    const auto number = static_cast<int>(index);
    return {number % order_, number / order_ % order_, number / square(order_)};
  }
  [[nodiscard]] Vec3 position(Index index) const {
    const Node at = node(index);
    return {nodes_[at[0]], nodes_[at[1]], nodes_[at[2]]};
  }

  [[nodiscard]] double weight(int node) const {
    double product = 1;
    for (int other = 0; other < order_; ++other) product *= other == node ? 1 : nodes_[node] - nodes_[other];
    return 1 / product;
  }

  // A row for each point, with every node's polynomial there, differentiated along `derivative` if that is an axis.
  [[nodiscard]] MatrixXd polynomials(const std::vector<Vec3>& points, int derivative = -1) const {
    MatrixXd matrix(static_cast<Index>(points.size()), size());
    for (Index row = 0; row < matrix.rows(); ++row) {
      std::array<std::array<double, highest_order>, 3> along{};
      for (int axis = 0; axis < 3; ++axis) {
        for (int node = 0; node < order_; ++node)
          along[axis][node] = polynomial(node, points[row][axis], axis == derivative);
      }
      for (Index column = 0; column < size(); ++column) {
        const Node at = node(column);
        matrix(row, column) = along[0][at[0]] * along[1][at[1]] * along[2][at[2]];
      }
    }
    return matrix;
  }

 private:
  [[nodiscard]] double polynomial(int node, double x, bool differentiated) const {
    double value = weight(node);
    double slope = 0;
    for (int other = 0; other < order_; ++other) {
      if (other == node) continue;
      slope = slope * (x - nodes_[other]) + value;
      value *= x - nodes_[other];
    }
    return differentiated ? slope : value;
  }

  int order_;
  std::vector<double> nodes_;
};

// Any far field within a cell is also that of sources on the inner face of the far region.
std::vector<Vec3> far_points(const Resolution& resolution) {
  const int across = 3 + static_cast<int>(std::sqrt(0.6 * static_cast<double>(resolution.rank)));
  std::vector<Vec3> points;
  for_each_node({{}, {across, across, 6}}, [&](const Node& node) {
    const int axis = node[2] / 2;
    Vec3 point;
    point[axis] = node[2] % 2 == 0 ? -1 : 1;
    point[(axis + 1) % 3] = std::tan(pi / 2 * ((node[0] + 0.5) / across - 0.5));
    point[(axis + 2) % 3] = std::tan(pi / 2 * ((node[1] + 0.5) / across - 0.5));
    points.push_back((4 - resolution.bulge) * point);
  });
  return points;
}

}  // namespace

// The error falls exponentially with the root of the rank, as that of a multipole series does with its order. The rates
// were measured on clouds, rings and rotor wakes, and the tests hold them to the tolerance there.
Resolution resolution_for(double digits, bool filaments) {
  const double root = filaments ? (digits + 0.1) / 0.40 + 0.9 * std::max(0.0, digits - 5) : (digits + 0.27) / 0.485;
  const std::size_t rank = Operator::padded(static_cast<std::size_t>(square(std::max(root, 1.0))));
  const double order = 0.72 * std::sqrt(static_cast<double>(rank)) + (filaments ? 0.55 : 0.25);
  return {std::min(static_cast<int>(std::lround(order)), highest_order), rank, filaments ? 1.3 : 1.0};
}

Basis::Basis(const Resolution& resolution) : resolution_(resolution) {
  const ChebyshevGrid grid(resolution);
  for (int node = 0; node < resolution.order; ++node) {
    nodes_.push_back(static_cast<Real>(grid.nodes()[node]));
    weights_.push_back(static_cast<Real>(grid.weight(node)));
  }
  const std::vector<Vec3> far = far_points(resolution);
  const auto [skeleton, expand] = interpolative_decomposition(
      MatrixXd::NullaryExpr(static_cast<Index>(far.size()), grid.size(),
                            [&](Index point, Index node) { return 1 / norm(far[point] - grid.position(node)); }),
      std::min(static_cast<Index>(resolution.rank), grid.size()));
  for (const Index node : skeleton) skeleton_.push_back(grid.position(node));
  const MatrixXd compress = expand.transpose();

  const auto make = [](const MatrixXd& matrix) {
    return Operator(static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols()), matrix);
  };
  expand_ = make(expand);
  compress_ = make(compress);
  for (int octant = 0; octant < 8; ++octant) {
    std::vector<Vec3> points = skeleton_;
    for (Vec3& point : points) {
      for (int axis = 0; axis < 3; ++axis) point[axis] = (point[axis] + 2 * ((octant >> axis) & 1) - 1) / 2;
    }
    const MatrixXd to_parent = matrix_product(grid.polynomials(points), compress);
    upward_[octant] = make(to_parent);
    downward_[octant] = make(to_parent.transpose());
  }
  for (int axis = 0; axis < 3; ++axis)
    derivative_[axis] = make(matrix_product(grid.polynomials(skeleton_, axis), compress).transpose());
}

void Basis::anterpolate(SourceRun particles, const Cell& cell, Buffer<Real>& work, Real* strengths) const {
  const std::size_t stride = Operator::padded(cube(nodes_.size()));
  work.reset(3 * stride * (1 + lanes));
  std::fill_n(work.data(), 3 * stride, Real{0});
  constexpr std::size_t chunk = 4096;  // keeps the rounding of a lane's sum small
  for (std::size_t first = 0; first < particles.size(); first += chunk) {
    spread({nodes_, weights_}, particles.subspan(first, std::min(chunk, particles.size() - first)), cell,
           work.data() + 3 * stride, stride, work.data());
  }
  compress_.apply(work.data(), strengths);
}

void Basis::interpolate(const Real* field, const Cell& cell, std::span<const Point> targets, Buffer<Real>& work,
                        std::size_t width, double* result) const {
  const std::size_t stride = Operator::padded(cube(nodes_.size()));
  work.reset(3 * stride);
  std::fill_n(work.data(), 3 * stride, Real{0});
  expand_.apply(field, work.data());
  evaluate({nodes_, weights_}, work.data(), stride, cell, targets, width, result);
}

}  // namespace wakeloom::modules::far_field
