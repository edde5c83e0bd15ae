#include "framework/backend/opencl/launch.hpp"
#include "framework/core/parallel.hpp"
#include "modules/far_field/multilevel.hpp"

namespace wakeloom::modules::far_field {
namespace {

// A work-group takes a cell, and each item a node of its skeleton, so the templates' rows are read side by side. A
// product is its template and its source cell.
constexpr const char* products_kernel = R"(
__kernel void apply_templates(__global const float* templates, __global const float* strengths,
                              __global const int* starts, __global const int2* products, __global float* streams) {
  __local float staged[3 * STRIDE];
  const int cell = get_group_id(0);
  const int lane = get_local_id(0);
  float3 sums[(STRIDE + LANES - 1) / LANES];
  for (int part = 0; part * LANES < STRIDE; ++part) sums[part] = 0;
  for (int product = starts[cell]; product < starts[cell + 1]; ++product) {
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int index = lane; index < 3 * STRIDE; index += LANES) staged[index] = strengths[(size_t)products[product].y * 3 * STRIDE + index];
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int part = 0; lane + part * LANES < STRIDE; ++part) {
      __global const float* column = templates + (size_t)products[product].x * STRIDE * STRIDE + lane + part * LANES;
      float3 sum = 0;
      for (int input = 0; input < STRIDE; ++input) {
        sum += column[input * STRIDE] * (float3)(staged[input], staged[STRIDE + input], staged[2 * STRIDE + input]);
      }
      sums[part] += sum;
    }
  }
  for (int part = 0; lane + part * LANES < STRIDE; ++part) {
    __global float* stream = streams + (size_t)cell * 3 * STRIDE + lane + part * LANES;
    stream[0] = sums[part].x;
    stream[STRIDE] = sums[part].y;
    stream[2 * STRIDE] = sums[part].z;
  }
})";

}  // namespace

bool Multilevel::use_device(Accelerator& device) {
  on_device_.emplace(device);
  return true;
}

// The near field is left running while the host passes the fields down the tree.
void Multilevel::start_on_device(const Smoothing& smoothing, Output output, OnDevice& work) {
  const Octree& tree = multipoles_.tree();
  const std::vector<Cell>& cells = tree.cells();
  for (std::size_t level = 0; level + 1 < tree.level_starts().size(); ++level) {
    const std::size_t first = tree.level_starts()[level];
    parallel_for(tree.level_starts()[level + 1] - first, [&](std::size_t index) {
      if (cells[first + index].targets > 0) list(first + index);
    });
  }
  apply_templates_on_device(work);
  work.sources.begin(tree.sources(cells.front()), tree.targets(cells.front()));
  work.proxies.begin(multipoles_.proxies(), tree.targets(cells.front()));
  Neighbours neighbours;
  for (const std::size_t leaf : tree.target_leaves()) {
    gather_neighbours(leaf, neighbours);
    work.sources.list(cells[leaf].first_target, cells[leaf].targets, neighbours.sources);
    work.proxies.list(cells[leaf].first_target, cells[leaf].targets, neighbours.proxies);
  }
  work.sources.start(smoothing, output);
  work.proxies.start(Smoothing(), output);
}

void Multilevel::apply_templates_on_device(OnDevice& work) {
  constexpr std::size_t group_size = 64;
  const std::vector<Cell>& cells = multipoles_.tree().cells();
  const std::size_t stride = multipoles_.basis().stride();
  Buffer<Real>& templates = work.templates[&multipoles_.basis()];
  if (templates.size() == 0) {
    templates.reset(template_count * square(stride));
    for (std::size_t offset = 0; offset < template_count; ++offset) {
      std::ranges::copy(templates_.at(&multipoles_.basis())[offset].values(),
                        templates.data() + offset * square(stride));
    }
  }
  std::vector<int> starts{0};
  std::vector<int> products;
  for (std::size_t index = 0; index < cells.size(); ++index) {
    for (const auto& [offset, source] :
         std::span(lists_[index].templates).first(cells[index].targets > 0 ? lists_[index].templates.size() : 0)) {
      products.insert(products.end(), {static_cast<int>(offset), static_cast<int>(source)});
    }
    starts.push_back(static_cast<int>(products.size() / 2));
  }
  work.streams.reset(3 * stride * cells.size());
  const std::string source =
      "#define STRIDE " + std::to_string(stride) + "\n#define LANES " + std::to_string(group_size) + products_kernel;
  Launch(work.device, source, "apply_templates")
      .reads(templates)
      .reads(multipoles_.strengths())
      .table(starts)
      .table(products)
      .writes(work.streams)
      .run(cells.size(), group_size);
  work.device.bring(work.streams);
}

}  // namespace wakeloom::modules::far_field
