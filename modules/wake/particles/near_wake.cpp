#include "modules/wake/particles/near_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

// A wake that lingers near its rotor, as in hover or at high thrust, becomes particles after so many revolutions
// anyway.
constexpr double oldest_revolutions = 3;

// Beyond so many of its widths, a smeared filament is as good as a sharp one.
constexpr double smearing_reach = 2.5;

}  // namespace

NearWake::NearWake(const ParticleParams& params, const Layout& layout, WakeSource body)
    : layout_(layout),
      body_(std::move(body)),
      handover_distance_(
          layout.grid.cell_size *
          std::max(params.handover_distance(), smearing_reach * body_.model.actuator.value_or(Smearing{}).width)),
      handover_age_(in_flow() ? params.near_wake.age : std::nullopt),
      closes_gaps_(params.stretching->form().conservative),
      lattice_(*body_.pose, layout.grid.origin, params.near_wake.core_radius, params.integrator->traits().registers) {}

void NearWake::list(double fraction) {
  segments_.clear();
  lattice_.append_from(0, fraction, segments_);
}

Particles& NearWake::list_nodes() {
  nodes_.reset_in_chunks(sheet().blades() * sheet().rows() * sheet().edges());
  const auto positions = nodes_.write_positions();
  std::size_t index = 0;
  sheet().for_each_node(0, sheet().rows(), [&](std::size_t row, std::size_t blade, std::size_t edge) {
    set(positions, index++, sheet().node(row, blade, edge));
  });
  return nodes_;
}

void NearWake::move_nodes() {
  const auto rates = nodes_.positions(rate_register);
  std::size_t index = 0;
  sheet().for_each_node(0, sheet().rows(), [&](std::size_t row, std::size_t blade, std::size_t edge) {
    sheet().set_velocity(row, blade, edge, get(rates, index++));
  });
}

bool NearWake::ready(std::size_t row, double time) const {
  const BodyTraits& traits = *body_.traits;
  const double age = time - sheet().release_time(row);
  if (handover_age_) return age >= *handover_age_ * (1 - 1e-9);
  if (age > oldest_revolutions * traits.revolution.value_or(infinity)) return true;
  double distance = 0;
  sheet().for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
    distance += body_.pose->volume.distance(layout_.grid.origin + sheet().node(row, blade, edge));
  });
  return distance >= handover_distance_ * static_cast<double>(sheet().blades() * sheet().edges());
}

void NearWake::hand_over(double time, std::vector<Segment>& segments) {
  // A row goes with the filaments that lead to it, so it is the row ahead that has to be far enough. The last two
  // rows bound the newest circulation, and stay.
  std::size_t rows = 0;
  while (rows + 2 < sheet().rows() && ready(rows + 1, time)) ++rows;
  if (in_flow() && closes_gaps_) close_gaps(time, segments);
  if (in_flow()) lattice_.append_rows(0, rows, segments);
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

void NearWake::shed(const Loading& loading) {
  lattice_.shed(loading.rings);
  list(1);
}

}  // namespace wakeloom::modules::wake
