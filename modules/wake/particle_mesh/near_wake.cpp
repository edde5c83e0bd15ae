#include "modules/wake/particle_mesh/near_wake.hpp"

#include "framework/core/errors.hpp"
#include "framework/mesh/sample.hpp"
#include "modules/wake/particle_mesh/cost.hpp"

namespace wakeloom::modules::wake {
namespace {

// Beyond so many cells from their stencils, smooth and sharp filaments induce nearly the same velocity.
constexpr int sharp_margin = 5;

// A wake that lingers near its rotor, as in hover or at high thrust, goes to the mesh after so many revolutions anyway.
constexpr double oldest_revolutions = 3;

}  // namespace

NearWake::NearWake(const ParticleMeshParams& params, const Layout& layout, WakeSource body)
    : layout_(layout),
      body_(std::move(body)),
      handover_distance_(params.handover_distance() * layout.grid.cell_size),
      weights_(params.mapping->weights()),
      lattice_(*body_.pose, layout.grid.origin, params.near_wake.core_radius, params.integrator->traits().registers),
      sample_transfer_(weights_, layout.grid.cell_size),
      folding_transfer_(weights_, layout.grid.cell_size, layout.boundaries),
      node_transfer_(weights_, layout.grid.cell_size, layout.boundaries),
      closes_gaps_(params.stretching->form().conservative),
      solver_(make_solver(params, layout.grid, {})) {}

void NearWake::list_nodes() {
  nodes_.reset_in_chunks(sheet().blades() * sheet().rows() * sheet().edges());
  const auto positions = nodes_.write_positions();
  std::size_t index = 0;
  sheet().for_each_node(0, sheet().rows(), [&](std::size_t row, std::size_t blade, std::size_t edge) {
    set(positions, index++, sheet().node(row, blade, edge));
  });
}

void NearWake::deposit(double fraction) {
  list_nodes();
  segments_.clear();
  lattice_.append_from(0, fraction, segments_);
  to_particles(segments_, sample_spacing * layout_.grid.cell_size, samples_);
  Box box = sample_transfer_.locate(samples_.points());
  // Sections without lift have no filaments, but their control points need a velocity too.
  for (const Edge& edge : body_.pose->edges) {
    box = hull(box, layout_.nodes_within({edge.quarter_chord, edge.quarter_chord}).grown(weights_.width / 2));
  }
  reach_ = hull(layout_.folded(box), overlap(node_transfer_.locate(nodes_.points()), layout_.limits));
  own_box_ = layout_.boundaries.unbounded() ? reach_ : box;
  if (bytes_per_cell * static_cast<double>(hull(reach_, own_box_).count()) > installed_memory()) {
    throw Diverged("the near wake has spread beyond what memory can hold");
  }
  sample_transfer_.deposit(samples_.strengths(), own_box_, vorticity_);
  if (layout_.boundaries.unbounded()) return;
  folding_transfer_.locate(samples_.points());
  folding_transfer_.deposit(samples_.strengths(), reach_, folded_);
}

void NearWake::solve() {
  velocity_.reset(own_box_.grown(sharp_margin));
  solver_->solve(vorticity_, Solution::velocity, velocity_);
}

void NearWake::find_rates(const Field& velocity) {
  const auto rates = nodes_.write_positions(rate_register);
  node_transfer_.interpolate(velocity, Quantity::velocity, rates, 1, layout_.wind);
  std::size_t index = 0;
  sheet().for_each_node(0, sheet().rows(), [&](std::size_t row, std::size_t blade, std::size_t edge) {
    sheet().set_velocity(row, blade, edge, get(rates, index++));
  });
}

bool NearWake::ready(std::size_t row, double time) const {
  const BodyTraits& traits = *body_.traits;
  if (time - sheet().release_time(row) > oldest_revolutions * traits.revolution.value_or(infinity)) return true;
  double distance = 0;
  sheet().for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
    distance += traits.volume.distance(layout_.grid.origin + sheet().node(row, blade, edge));
  });
  return distance >= handover_distance_ * static_cast<double>(sheet().blades() * sheet().edges());
}

void NearWake::hand_over(double time, std::vector<Segment>& segments) {
  // A row goes with the filaments that lead to it, so it is the row ahead that has to be far enough. The last two
  // rows bound the newest circulation, and stay.
  std::size_t rows = 0;
  while (rows + 2 < sheet().rows() && ready(rows + 1, time)) ++rows;
  if (closes_gaps_) close_gaps(time, segments);
  lattice_.append_rows(0, rows, segments);
  sheet().drop_rows(rows);
  ends_.clear();
  sheet().for_each_node(0, 1, [&](std::size_t row, std::size_t blade, std::size_t edge) {
    ends_.push_back(sheet().node(row, blade, edge) - time * layout_.wind);
  });
}

// Conservative stretching leaves the open ends of the particles' vortex lines to the wind alone, while the filaments'
// ends follow the whole flow. These segments join them again.
void NearWake::close_gaps(double time, std::vector<Segment>& segments) const {
  if (ends_.empty()) return;
  auto end = ends_.begin();
  sheet().for_each_node(0, 1, [&](std::size_t row, std::size_t blade, std::size_t edge) {
    const Vec3 left_at = *end++ + time * layout_.wind;
    const double circulation = Sheet::trailed(sheet().rings(row, blade), edge);
    if (circulation != 0) segments.push_back({sheet().node(row, blade, edge), left_at, circulation});
  });
}

void NearWake::shed(std::span<const SectionLoad> loads) {
  lattice_.shed(loads);
  segments_.clear();
  lattice_.append_from(0, 1, segments_);
}

void NearWake::sharpen(std::span<const Vec3> points, const std::vector<bool>& on_mesh, std::span<Vec3> velocity) const {
  std::vector<std::size_t> chosen;
  std::vector<Vec3> positions;
  std::vector<Vec3> change;
  for (std::size_t index = 0; index < points.size(); ++index) {
    const auto smooth = on_mesh[index] ? sample(velocity_, weights_, points[index] / layout_.grid.cell_size) : Vec3{};
    if (!smooth) continue;
    chosen.push_back(index);
    positions.push_back(points[index]);
    change.push_back(-*smooth);
  }
  add_induced_velocity(segments_, positions, change);
  for (std::size_t index = 0; index < chosen.size(); ++index) velocity[chosen[index]] += change[index];
}

}  // namespace wakeloom::modules::wake
