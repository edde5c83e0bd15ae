#include "modules/wake/filaments/trail.hpp"

namespace wakeloom::modules::wake {
namespace {

// Filaments are young for so many of the body's longest steps: 60 degrees of a rotor, or three chords of a wing.
constexpr double young_steps = 6.01;

// The core radius with which young filaments act on the blades, over the local chord.
constexpr double sharp_core = 0.05;

double mean_chord(const Pose& pose) {
  double area = 0;
  double length = 0;
  for (const Section& section : pose.sections) {
    area += section.chord * section.width;
    length += section.width;
  }
  return length > 0 ? area / length : 0;
}

// The panel whose ring is strongest. Vorticity trailed inboard of it rolls up into the root vortex.
std::size_t peak_panel(std::span<const double> rings) {
  return static_cast<std::size_t>(std::ranges::max_element(rings, {}, [](double value) { return std::abs(value); }) -
                                  rings.begin());
}

// To whole multiples of a power of two, so that rows of like circulation round alike. What a row's shed filaments lose
// by this, those of another gain.
void quantise_rings(std::span<const double> rings, double quantum, std::vector<double>& rounded) {
  const double peak = std::abs(rings[peak_panel(rings)]);
  const double unit = peak > 0 ? std::exp2(std::ilogb(quantum * peak)) : 1;
  rounded.resize(rings.size());
  std::ranges::transform(rings, rounded.begin(), [&](double ring) { return unit * std::rint(ring / unit); });
}

auto appender(std::vector<Source>& sources) {
  return [&sources](const Segment& segment) { sources.push_back(to_source(segment)); };
}

}  // namespace

// With the difference of the rounded ends, so that filaments still meet.
Source to_source(const Segment& segment) {
  const Point from = to_point(segment.from);
  const Point to = to_point(segment.to);
  return {from,
          {to[0] - from[0], to[1] - from[1], to[2] - from[2]},
          static_cast<Real>(segment.circulation),
          static_cast<Real>(segment.core_radius)};
}

Trail::Trail(const TrailParams& params, const Scene& scene, WakeSource body, const Vec3& origin, int registers)
    : params_(params),
      body_(std::move(body)),
      viscosity_(scene.fluid.kinematic_viscosity),
      initial_core_(params.core_radius * mean_chord(*body_.pose)),
      lattice_(*body_.pose, origin, sharp_core, registers),
      rolled_(body_.pose->sheets(), 1, registers) {}

void Trail::release(double time, double oldest_age) {
  time_ = time;
  lattice_.release(time);
  Sheet& sheet = lattice_.sheet();
  // The last two rows bound the newest circulation. The margin keeps a row that is just at an age.
  const auto rows_older = [&](double age) {
    return std::min(sheet.rows_before(time - age * (1 + 1e-9)), sheet.rows() - std::min<std::size_t>(2, sheet.rows()));
  };
  if (params_.roll_up_age && *params_.roll_up_age < oldest_age) {
    for (std::size_t rows = rows_older(*params_.roll_up_age); rows > 0; --rows) roll_up_oldest_row();
    rolled_.drop_rows(rolled_.rows_before(time - oldest_age * (1 + 1e-9)));
  } else {
    sheet.drop_rows(rows_older(oldest_age));
  }
  first_young_ = rows_older(young_steps * body_.longest_step);
}

void Trail::coarsen(double longest_spacing) {
  std::vector<std::size_t> removed;
  for (Sheet* sheet : sheets()) {
    removed.clear();
    const std::size_t end = sheet == &rolled_ ? sheet->rows() : first_young_;
    for (std::size_t row = 1; row + 2 < end; ++row) {
      const double ahead = sheet->release_time(row + 1);
      const double allowed =
          std::min((time_ - ahead > free_age_ ? 2 : 1) * longest_spacing, (time_ - ahead) / spacings_per_age);
      if (ahead - sheet->release_time(row - 1) <= allowed * (1 + 1e-6)) removed.push_back(row++);
    }
    sheet->merge_across(removed);
  }
  first_young_ -= removed.size();
}

// Each vortex lies at the centroid of the trailed vorticity that it gathers.
void Trail::roll_up_oldest_row() {
  Sheet& sheet = lattice_.sheet();
  std::vector<Vec3> nodes;
  for (std::size_t blade = 0; blade < sheet.blades(); ++blade) {
    const auto rings = sheet.rings(1, blade);
    const std::size_t peak = peak_panel(rings);
    for (const auto& [first, end] : {std::pair{std::size_t{0}, peak + 1}, {peak + 1, sheet.edges()}}) {
      Vec3 moment;
      double weight = 0;
      for (std::size_t edge = first; edge < end; ++edge) {
        const double strength = std::abs(Sheet::trailed(rings, edge));
        moment += strength * sheet.node(0, blade, edge);
        weight += strength;
      }
      nodes.push_back(weight > 0 ? moment / weight : sheet.node(0, blade, first));
    }
  }
  rolled_.add_row(nodes, sheet.release_time(0));
  for (std::size_t blade = 0; blade < sheet.blades(); ++blade) {
    rolled_.rings(rolled_.rows(), blade)[0] = sheet.rings(1, blade)[peak_panel(sheet.rings(1, blade))];
  }
  sheet.drop_rows(1);
}

// Lamb-Oseen diffusion with Squire's (1965) eddy viscosity: r^2 = r0^2 + 4 alpha (nu + a1 circulation) age.
// Ramos-García et al. (2017, eq. 3) add the radii instead of their squares.
double Trail::core_squared(std::span<const double> rings, double age) const {
  const double viscosity = viscosity_ + params_.core_growth * std::abs(rings[peak_panel(rings)]);
  return square(initial_core_) + 4 * oseen_constant * viscosity * age;
}

template <class Emit>
void Trail::emit_row(const Sheet& sheet, std::size_t row, std::size_t blade, double quantum, const Emit& emit) const {
  thread_local std::vector<double> behind;
  thread_local std::vector<double> ahead;
  thread_local std::vector<Vec3> sags;
  const double age = time_ - sheet.release_time(row);
  const double core = std::sqrt(core_squared(sheet.rings(row + 1, blade), age));
  if (quantum > 0) {
    quantise_rings(sheet.rings(row, blade), quantum, behind);
    quantise_rings(sheet.rings(row + 1, blade), quantum, ahead);
  }
  const int pieces = age > free_age_ ? 2 : sheet.parts(row);
  sheet.find_sags(row, blade, pieces, sags);
  sheet.for_each_filament(row, blade, [&](Filament filament) {
    if (quantum > 0 && !filament.trailed) filament.circulation = behind[filament.edge] - ahead[filament.edge];
    if (filament.circulation == 0) return;
    double factor = 1;
    if (params_.stretching) {
      // Limited, because a sheet that winds up stretches its shed filaments without end, though its vortex is not.
      const double shortening = filament.rest_length / std::max(norm(filament.to - filament.from), 1e-30);
      factor = std::sqrt(std::clamp(shortening, 0.5, 2.0));
    }
    Vec3 from = filament.from;
    for (int piece = 1; piece < pieces && filament.trailed && !sags.empty(); ++piece) {
      const double share = 1.0 * piece / pieces;
      const Vec3 to = lerp(filament.from, filament.to, share) + 4 * share * (1 - share) * sags[filament.edge];
      emit(Segment{std::exchange(from, to), to, filament.circulation, factor * core, age, blade});
    }
    emit(Segment{from, filament.to, filament.circulation, factor * core, age, blade});
  });
}

template <class Emit>
void Trail::emit_rows(const Sheet& sheet, std::size_t first, std::size_t end, double quantum, const Emit& emit) const {
  for (std::size_t row = first; row < end; ++row) {
    for (std::size_t blade = 0; blade < sheet.blades(); ++blade) emit_row(sheet, row, blade, quantum, emit);
  }
}

template <class Emit>
void Trail::emit_old(double quantum, const Emit& emit) const {
  const Sheet& sheet = lattice_.sheet();
  emit_rows(rolled_, 0, rolled_.rows(), quantum, emit);
  // The lattice's open vortex lines run on to the newest tip and root nodes.
  for (std::size_t blade = 0; blade < sheet.blades() && rolled_.rows() > 0; ++blade) {
    const auto rings = sheet.rings(0, blade);
    const std::size_t newest = rolled_.rows() - 1;
    const double age = time_ - rolled_.release_time(newest);
    const double core = std::sqrt(core_squared(rings, age));
    const std::size_t peak = peak_panel(rings);
    for (std::size_t edge = 0; edge < sheet.edges(); ++edge) {
      emit(Segment{sheet.node(0, blade, edge), rolled_.node(newest, blade, edge <= peak ? 0 : 1),
                   Sheet::trailed(rings, edge), core, age, blade});
    }
  }
  emit_rows(sheet, 0, first_young_, quantum, emit);
}

template <class Emit>
void Trail::emit_young(double fraction, const Emit& emit) const {
  emit_rows(lattice_.sheet(), first_young_, lattice_.sheet().rows(), 0, emit);
  std::vector<Segment> attached;
  lattice_.append_attached(fraction, attached);
  for (Segment& segment : attached) {
    segment.core_radius = initial_core_;
    emit(segment);
  }
}

void Trail::append_old(std::vector<Source>& sources, double quantum) const { emit_old(quantum, appender(sources)); }
void Trail::append_young(double fraction, std::vector<Source>& sources) const {
  emit_young(fraction, appender(sources));
}

void Trail::append_all(std::vector<Segment>& segments, double fraction, double quantum) const {
  const auto append = [&](const Segment& segment) { segments.push_back(segment); };
  emit_old(quantum, append);
  emit_young(fraction, append);
}

void Trail::append_row(const Sheet& sheet, std::size_t row, std::size_t blade, double quantum,
                       std::vector<Source>& sources) const {
  emit_row(sheet, row, blade, quantum, appender(sources));
}

}  // namespace wakeloom::modules::wake
