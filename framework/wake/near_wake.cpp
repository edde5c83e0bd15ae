#include "framework/wake/near_wake.hpp"

namespace wakeloom {
namespace {

// Filaments become particles at this age at the latest, even if they stay near the rotor, as in hover or at high
// thrust.
constexpr double max_age_in_revolutions = 3;

// In diameters per revolution. A slower wake lingers at its rotor. A turbine's at its design point travels at 0.25.
constexpr double min_convection_speed = 0.1;
constexpr double near_wake_revolutions = 0.25;  // a younger filament is the blade's own near wake, wherever it lies

}  // namespace

NearWake::NearWake(const ParticleParams& params, const Layout& layout, WakeSource body, const Settings& settings)
    : layout_(layout),
      body_(std::move(body)),
      in_flow_(settings.in_flow),
      handover_distance_(settings.handover_distance),
      handover_age_(settings.handover_age),
      lattice_(*body_.pose, layout.grid.origin, params.near_wake.core_radius, params.integrator->traits().registers),
      drag_(settings.drag) {}

void NearWake::list(double fraction) {
  segments_.clear();
  lattice_.append_from(0, fraction, segments_);
  widen_lingering_cores();
}

// Blade-vortex interaction: blades cut through a wake that lingers or returns, as at high thrust or in descent. Its
// filaments move with the mesh's smoothed flow, so the miss distance is not resolved, and singular cores would give
// random load peaks. So a core radius grows to the distance by which its filament lags behind the minimum convection
// speed, up to the smoothing radius of the particles that it will become.
void NearWake::widen_lingering_cores() {
  const BodyTraits& traits = *body_.traits;
  if (!traits.axial || !traits.revolution) return;
  const double widest = 1.5 * layout_.grid.cell_size;
  for (Segment& segment : segments_) {
    const double expected =
        min_convection_speed * traits.diameter * (segment.age / *traits.revolution - near_wake_revolutions);
    if (expected <= 0) continue;
    const double lag = expected - body_.pose->volume.distance(layout_.grid.origin + (segment.from + segment.to) / 2);
    segment.core_radius = std::max(segment.core_radius, std::min(lag, widest));
  }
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
  if (age > max_age_in_revolutions * traits.revolution.value_or(infinity)) return true;
  double distance = 0;
  sheet().for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
    distance += body_.pose->volume.distance(layout_.grid.origin + sheet().node(row, blade, edge));
  });
  return distance >= handover_distance_ * static_cast<double>(sheet().blades() * sheet().edges());
}

// A lattice cannot merge or diffuse. Where its turns pile up in the rotor, they cause a spurious load at each blade
// passage, which particles do not. This counts the rows older than the youngest that has travelled at less than half
// the minimum convection speed.
std::size_t NearWake::piled_rows(double time) const {
  const BodyTraits& traits = *body_.traits;
  if (!in_flow() || handover_age_ || !traits.axial || !traits.revolution) return 0;
  const auto centroid = [&](std::size_t row) {
    Vec3 sum;
    sheet().for_each_node(row, row + 1, [&](std::size_t /*row*/, std::size_t blade, std::size_t edge) {
      sum += sheet().node(row, blade, edge);
    });
    return sum / static_cast<double>(sheet().blades() * sheet().edges());
  };
  std::size_t rows = 0;
  for (std::size_t row = 1; row + 2 < sheet().rows(); ++row) {
    const double revolutions = (time - sheet().release_time(row)) / *traits.revolution;
    if (revolutions < near_wake_revolutions) break;
    const double travel = norm(centroid(row) - centroid(sheet().rows() - 1));
    if (travel < min_convection_speed / 2 * traits.diameter * revolutions) rows = row;
  }
  // Particles induce a smoother flow at the blades, so the change is spread over several remeshings.
  return std::min(rows, sheet().rows() / 4);
}

bool NearWake::overdue(double time, double waited) const {
  if (handover_age_) return waited >= *handover_age_ * (1 - 1e-9);
  return waited >= near_wake_revolutions / 4 * body_.traits->revolution.value_or(infinity) && piled_rows(time) > 0;
}

void NearWake::hand_over(double time, std::vector<Segment>& segments) {
  // A row goes with the filaments that lead to it, so it is the row ahead that has to be far enough. The last two
  // rows bound the newest circulation, and stay.
  std::size_t rows = piled_rows(time);
  while (rows + 2 < sheet().rows() && ready(rows + 1, time)) ++rows;
  if (in_flow()) lattice_.append_rows(0, rows, segments);
  if (drag_ && rows > 0) drag_->hand_over(sheet(), rows, segments);
  sheet().drop_rows(rows);
}

void NearWake::keep(Archive& archive) {
  archive("lattice", lattice_);
  archive("segments", segments_);
  if (drag_) archive.if_present("drag", *drag_);
}

void NearWake::shed(const Loading& loading) {
  lattice_.shed(loading.rings);
  if (drag_) drag_->shed(sheet(), *body_.pose, loading);
  list(1);
}

std::vector<Segment> NearWakes::filaments() const {
  std::vector<Segment> segments;
  for (const NearWake& near : all_) {
    if (near.in_flow()) segments.insert(segments.end(), near.segments().begin(), near.segments().end());
  }
  return segments;
}

void NearWakes::hand_over(double time, std::vector<Segment>& segments) {
  segments.clear();
  for (NearWake& near : all_) near.hand_over(time, segments);
}

void NearWakes::keep(Archive& archive) { archive("", all_); }

}  // namespace wakeloom
