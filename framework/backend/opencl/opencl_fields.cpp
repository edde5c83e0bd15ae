#include <fmt/format.h>

#include "framework/backend/opencl/launch.hpp"
#include "framework/backend/opencl/opencl_mesh.hpp"

namespace wakeloom {
namespace {

std::string rate_definitions(const VorticityRate& method, const SubGridOperation& model) {
  using Form = SubGridOperation::Form;
  const EddyViscosity& viscosity = model.viscosity;
  return fmt::format(
      "{}#define GHOSTS {}\n#define BY_CURL {:d}\n#define BY_FLUX {:d}\n"
      "#define EDDY_DIFFUSION {:d}\n#define BILAPLACIAN {:d}\n#define PASSES {}\n"
      "#define BY_STRAIN {:.9e}f\n#define BY_VORTICITY {:.9e}f\n#define BASE_RATE {:.9e}f\n",
      difference_definitions(method.settings().order), method.ghosts(), method.settings().by_curl(),
      method.settings().by_flux(), model.form == Form::eddy_diffusion, model.form == Form::bilaplacian,
      viscosity.high_passes, viscosity.by_strain, viscosity.by_vorticity, viscosity.rate);
}

// Up to VISCOSITY in rate.cl.
int spare_components(const SubGridOperation& model) {
  if (model.viscosity.high_passes > 0) return 7;
  return model.form == SubGridOperation::Form::bilaplacian ? 4 : 1;
}

// 1 along each axis on which `lever_arm` varies.
Vec3 counted_axes(const Boundaries& boundaries) {
  return {boundaries.closed(0) ? 0.0 : 1.0, boundaries.closed(1) ? 0.0 : 1.0, boundaries.closed(2) ? 0.0 : 1.0};
}

}  // namespace

void OpenClMesh::add_up(const Box& box, std::span<const Field* const> terms, Field& sum) {
  sum.reset_for_sum(box, terms);
  for (const Field* term : terms) {
    Launch(device_, field_program_, "add_field")
        .reads(*term, {})
        .whole(term == terms.front() ? 1 : 0)
        .writes(sum, {})
        .run(sum.tiles().size());
  }
}

void OpenClMesh::blend(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) {
  lay_sum(box, terms, sum);
  for (const WeightedField& term : terms) {
    Launch(device_, level_program_, "add_weighted")
        .outflow(term.zone)
        .reads(*term.field, {})
        .real(term.factor)
        .real(cell_size())
        .whole(&term == terms.begin() ? 1 : 0)
        .writes(sum, {})
        .run(sum.tiles().size());
  }
}

void OpenClMesh::refine(const Refinement& refinement, MeshBackend& coarse, const Field& field, Quantity quantity,
                        Field& result) {
  const bool adds = quantity == Quantity::velocity;
  Launch launch(device_, level_program_, "refine");
  launch.reads(field, coarse.boundaries()).whole(adds ? 1 : 0).vector(Grid{}.local(refinement.shift()));
  (adds ? launch.changes(result, {}) : launch.writes(result, {})).run(result.tiles().size());
}

void OpenClMesh::coarsen(const Refinement& refinement, MeshBackend& fine, const Field& vorticity, Field& result) {
  Launch(device_, level_program_, "coarsen")
      .reads(vorticity, fine.boundaries())
      .vector(Grid{}.local(refinement.shift()))
      .writes(result, {})
      .run(result.tiles().size());
}

void OpenClMesh::add_sampled(const Field& field, std::span<const Box> parts, const std::function<void(Block&)>& fill,
                             Field& sum) {
  sampled_.reset(field.box(), parts);
  parallel_for(sampled_.tiles().size(), [&](std::size_t tile) {
    thread_local Block block;
    block.reset(sampled_.used()[tile]);
    fill(block);
    sampled_.write(tile, block);
  });
  add_up(field.box(), std::array<const Field*, 2>{&field, &sampled_}, sum);
}

Stiffness OpenClMesh::find_rate(VorticityRate& method, const RateFields& fields, Field& rate) {
  const std::optional<SubGridOperation> model = method.sgs().operation();
  if (!model) {
    for (const Field* field : {&fields.vorticity, &fields.whole, &fields.induced, &fields.velocity})
      copy_to_host(*field);
    return method.evaluate(fields, rate);
  }
  const VorticityRate::Settings& settings = method.settings();
  Vec3 per_metre;
  for (int axis = 0; axis < 3; ++axis) per_metre[axis] = boundaries().flat(axis) ? 0 : 1 / cell_size();
  const bool has_inflow = settings.by_curl() && &fields.induced != &fields.velocity;
  rate.reset_like(fields.vorticity);
  results_.reset(3 * rate.tiles().size());
  DeviceProgram*& program = rate_programs_[&method];
  if (program == nullptr) program = &field_program(device_, "rate.cl", rate_definitions(method, *model));
  Launch(device_, *program, "find_rate")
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
      .writes(results_)
      .run_on_blocks(rate.tiles().size(), 9 + std::max(has_inflow ? 3 : 0, spare_components(*model)), method.ghosts(),
                     scratch_);
  device_.copy_to_host(results_);
  Stiffness stiffness;
  for (std::size_t tile = 0; tile < rate.tiles().size(); ++tile) {
    const Real* largest = &results_[3 * tile];
    stiffness = stiffer(stiffness, method.stiffness(largest[0], largest[1], largest[2]));
  }
  return stiffness;
}

void OpenClMesh::add_shear(const ShearTerms& terms, Field& rate) {
  std::vector<Real> layers;
  for (int z = rate.box().low[2]; z < rate.box().high[2]; ++z) {
    for (const Vec3& vector : {terms.shear.at(z).vorticity, terms.shear.at(z).slope}) {
      for (int axis = 0; axis < 3; ++axis) layers.push_back(static_cast<Real>(vector[axis]));
    }
  }
  Launch(device_, difference_program(terms.order), "add_shear")
      .reads(terms.vorticity, {})
      .reads(terms.induced, boundaries())
      .reads(terms.velocity, boundaries())
      .table(layers)
      .real(terms.transposed)
      .real(cell_size())
      .changes(rate, {})
      .run(rate.tiles().size());
}

void OpenClMesh::add_turbulence(const TurbulenceTerm& term, Field& rate) {
  Launch(device_, difference_program(TurbulenceTerm::order), "add_turbulence")
      .reads(term.induced, boundaries())
      .reads(term.velocity, boundaries())
      .changes(rate, {})
      .real(cell_size())
      .real(square(term.weak_speed))
      .run_on_blocks(rate.tiles().size(), 6, TurbulenceTerm::reach, scratch_);
}

void OpenClMesh::add_wall_stress(const WallStress& stress, Field& rate) {
  Launch(device_, field_program_, "add_wall_stress")
      .reads(stress.induced, boundaries())
      .reads(stress.velocity, boundaries())
      .changes(rate, {})
      .vector(stress.wind)
      .whole(stress.layer)
      .real(-stress.coefficient / (2 * square(cell_size())))
      .real(boundaries().nodes_on_faces ? 0 : 1)
      .real(square(stress.weak_speed))
      .run(rate.tiles().size());
}

void OpenClMesh::clear_beyond(const OutflowZone& zone, Field& field) {
  Launch(device_, field_program_, "clear_beyond")
      .outflow(zone)
      .changes(field, {})
      .real(cell_size())
      .run(field.tiles().size());
}

void OpenClMesh::gradient_of_divergence(const Field& field, int order, const OutflowZone& zone, Field& result) {
  result.reset_like(field);
  Launch(device_, difference_program(order), "gradient_of_divergence")
      .outflow(zone)
      .reads(field, boundaries())
      .writes(result, {})
      .real(cell_size())
      .run_on_blocks(result.tiles().size(), 4, order, scratch_);
}

void OpenClMesh::add_where_nonzero(const Field& term, Field& field) {
  Launch(device_, field_program_, "add_where_nonzero").reads(term, {}).changes(field, {}).run(field.tiles().size());
}

void OpenClMesh::add_by_magnitude(const RigidField& factor, Field& field) {
  const Node corner = field.box().low;
  Launch(device_, field_program_, "add_by_magnitude")
      .changes(field, {})
      .vector(counted_axes(boundaries()))
      .vector(factor.uniform + cross(factor.rotation, lever_arm(boundaries(), corner, corner)))
      .vector(factor.rotation)
      .run(field.tiles().size());
}

VorticityMoments OpenClMesh::remove_weak(double least, Field& field) {
  // A tile's sums are about its own corner, where single precision is enough.
  constexpr std::size_t each = 19;
  const std::span<const Real> sums = Launch(device_, field_program_, "remove_weak")
                                         .changes(field, boundaries())
                                         .vector(counted_axes(boundaries()))
                                         .real(least)
                                         .run_for_results(field.tiles().size(), each, results_);
  VorticityMoments total;
  for (std::size_t tile = 0; tile < field.tiles().size(); ++tile) {
    const Real* own = &sums[each * tile];
    const auto vector = [own](int index) { return Vec3{own[3 * index], own[3 * index + 1], own[3 * index + 2]}; };
    const Vec3 x = lever_arm(boundaries(), field.box().low, field.used()[tile].low);
    VorticityMoments moved{vector(0), vector(1) + cross(x, vector(0)), own[18], vector(2) + own[18] * x};
    for (int axis = 0; axis < 3; ++axis)
      moved.second[axis] = vector(3 + axis) + vector(2)[axis] * x + x[axis] * moved.first;
    total = total + moved;
  }
  return total;
}

double OpenClMesh::largest_magnitude(const Field& field) {
  const std::span<const Real> peaks =
      Launch(device_, field_program_, "find_peak").reads(field, {}).run_for_results(field.tiles().size(), 1, results_);
  return peaks.empty() ? 0 : std::sqrt(double{std::ranges::max(peaks)});
}

EnstrophySums OpenClMesh::enstrophy(const Field& vorticity, const Box& inner) {
  std::vector<int> box;
  append_box(inner, box);
  const std::span<const Real> sums = Launch(device_, field_program_, "enstrophy_outside")
                                         .reads(vorticity, {})
                                         .table(box)
                                         .run_for_results(vorticity.tiles().size(), 2, results_);
  EnstrophySums total;
  for (std::size_t index = 0; index < sums.size(); index += 2)
    total = total + EnstrophySums{sums[index], sums[index + 1]};
  return total;
}

}  // namespace wakeloom
