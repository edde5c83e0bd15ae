#include "modules/poisson/sine_solver.hpp"

#include "framework/core/parallel.hpp"
#include "framework/core/products.hpp"
#include "framework/mesh/green.hpp"

namespace wakeloom::modules::poisson {
namespace {

// Rows of a result, `outputs` long and one after the other: each is the same row of `rows` times the matrix.
void multiply(const Real* rows, Index count, const Real* matrix, Index inputs, Index outputs, Real* result) {
  thread_local std::vector<Product> products;
  products.clear();
  for (Index row = 0; row < count; row += 3) products.push_back({rows + row * inputs, result + row * outputs});
  std::fill_n(result, count * outputs, Real{0});
  add_products(matrix, inputs, outputs, products);
}

}  // namespace

Box SineSolver::fitted(Box box) {
  for (int axis = 0; axis < 3; ++axis) {
    const int multiple = axis == 0 ? int{product_alignment} : 6;  // of vectors, and of two products' rows
    const int missing = (multiple - box.size(axis) % multiple) % multiple;
    box.low[axis] -= missing / 2;
    box.high[axis] += missing - missing / 2;
  }
  return box;
}

void SineSolver::drop_unused_spectra() {
  std::erase_if(spectra_, [](const auto& entry) { return !entry.second.used; });
  for (auto& entry : spectra_) entry.second.used = false;
}

// Sine waves are those of a period of twice the distance between the walls.
const SineSolver::Spectra& SineSolver::spectra_for(const Node& shape) {
  const auto [entry, added] = spectra_.try_emplace(shape);
  Spectra& spectra = entry->second;
  spectra.used = true;
  if (!added) return spectra;
  const Box waves{{1, 1, 1}, {shape[0] + 1, shape[1] + 1, shape[2] + 1}};
  const Node periods{2 * waves.high[0], 2 * waves.high[1], 2 * waves.high[2]};
  const GreenSpectrum green(kernel_, cell_size_, periods, {true, true, true});
  const auto period_nodes = static_cast<Real>(Box{{}, periods}.count());
  std::array<std::vector<double>, 3> neighbours;
  for (int axis = 0; axis < 3; ++axis) {
    for (int wave = 0; wave <= shape[axis]; ++wave)
      neighbours[axis].push_back(2 * std::cos(2 * pi * wave / periods[axis]));
  }
  spectra.kernel.reset(static_cast<std::size_t>(waves.count()));
  spectra.laplacian.reset(spectra.kernel.size());
  for_each_node(waves, [&](const Node& wave) {
    const Vec3 sum{neighbours[0][wave[0]], neighbours[1][wave[1]], neighbours[2][wave[2]]};
    const double laplacian = laplacian_weights[0] + laplacian_weights[1] * (sum.x + sum.y + sum.z) +
                             laplacian_weights[2] * (sum.x * sum.y + sum.y * sum.z + sum.z * sum.x) +
                             laplacian_weights[3] * sum.x * sum.y * sum.z;
    spectra.laplacian[waves.offset(wave)] = static_cast<Real>(-1 / laplacian);
    spectra.kernel[waves.offset(wave)] = period_nodes * green.line(wave[0], wave[1])[wave[2]];
  });
  return spectra;
}

// The matrix of the discrete sine transform (DST-I), which is symmetric and its own inverse.
const Real* SineSolver::sines(int count) {
  Buffer<Real>& matrix = sines_[count];
  if (matrix.size() > 0) return matrix.data();
  matrix.reset(square<std::size_t>(count));
  Real* entry = matrix.data();
  for (int row = 1; row <= count; ++row) {
    for (int column = 1; column <= count; ++column) {
      *entry++ = static_cast<Real>(std::sqrt(2.0 / (count + 1)) * std::sin(pi * row * column / (count + 1)));
    }
  }
  return matrix.data();
}

void SineSolver::transform(int axis, const Block& from, Block& to) {
  const Node shape = from.box().shape();
  const Real* matrix = sines(shape[axis]);
  const Index plane = from.strides()[2];
  const Index layers = axis == 2 ? 48 : 1;  // of a task; along z each one reads the whole block
  const Index tasks = (shape[2] + layers - 1) / layers;
  parallel_for(static_cast<std::size_t>(3 * tasks), [&](std::size_t task) {
    const auto component = static_cast<int>(task / tasks);
    const Index z = static_cast<Index>(task % tasks) * layers;
    const Real* values = from[component];
    Real* result = to[component] + z * plane;
    if (axis == 0) multiply(values + z * plane, shape[1], matrix, shape[0], shape[0], result);
    if (axis == 1) multiply(matrix, shape[1], values + z * plane, shape[1], shape[0], result);
    if (axis == 2) multiply(matrix + z * shape[2], std::min(layers, shape[2] - z), values, shape[2], plane, result);
  });
}

void SineSolver::solve(Block& values, const Buffer<Real>& spectrum) {
  spare_.reset(values.box());
  transform(0, values, spare_);
  transform(1, spare_, values);
  transform(2, values, spare_);
  parallel_for(3, [&](std::size_t component) {
    Real* waves = spare_[static_cast<int>(component)];
    std::transform(waves, waves + spectrum.size(), spectrum.data(), waves, std::multiplies<>());
  });
  transform(2, spare_, values);
  transform(1, values, spare_);
  transform(0, spare_, values);
}

}  // namespace wakeloom::modules::poisson
