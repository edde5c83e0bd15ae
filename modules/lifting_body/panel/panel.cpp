#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/core/linear_algebra.hpp"
#include "framework/core/parallel.hpp"
#include "framework/panels/potential_history.hpp"
#include "framework/parameters/module.hpp"
#include "modules/lifting_body/lifting_line.hpp"
#include "modules/lifting_body/panel/shed_sheet.hpp"
#include "modules/lifting_body/panel/strip_tables.hpp"
#include "modules/lifting_body/panel/vortex_power.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

using Eigen::Index;
using panels::BladePanels;

struct PanelParams : LineParams {
  int run{};
  bool boundary_layer{};
  double critical_amplification{};
  std::array<double, 2> trips{};
  bool rotation{};

  void declare(Schema& schema) {
    schema.add("chordwise_panels", run,
               {.default_value = "60", .range = {12, 400}, .help = "Around each section; an even number."});
    schema.add("boundary_layer", boundary_layer, {.default_value = "true", .help = "Without it the flow is inviscid."});
    schema.add(
        "n_crit", critical_amplification,
        {.default_value = "9",
         .range = {0.1, 20},
         .help =
             "Transition is where waves have grown by e to this power: 9 for 0.07 % of turbulence, and 2.6 for 1 %."});
    schema.add(
        "suction_trip", trips[0],
        {.default_value = "1", .range = {0.005, 1}, .help = "The share of the chord by which transition is forced."});
    schema.add("pressure_trip", trips[1], {.default_value = "1", .range = {0.005, 1}, .help = "Likewise."});
    schema.add("rotation", rotation,
               {.default_value = "true", .help = "The Coriolis and centrifugal forces in a rotor's boundary layer."});
    declare_polar_keys(schema);
    schema.without_effect(
        {"n_crit", "suction_trip", "pressure_trip", "rotation"}, [this] { return !boundary_layer; },
        "without boundary_layer");
  }
};

Outline outline_of(const Section& section) {
  return section.polar->inner->outline()->blended(*section.polar->outer->outline(), section.polar->outer_share);
}

// Sources and doublets on the blades' surfaces, with a boundary layer in each strip (Ramos-García et al. 2017, eqs. 10
// to 14).
//
// Unlike in that paper, a strip's boundary layer is coupled to the two-dimensional flow about its section. The
// effective angle of attack is the one that gives the strip's panels the same circulation in two dimensions (see
// PlaneStrip). A uniform transpiration then gives the strip the viscous solution's lift. The angles are linear in the
// circulations, so a lifting line's solver finds them. The loads are those of the viscous solution, plus the difference
// between the panels' pressures in three and in two dimensions, in which their discretisation error cancels. The
// induced drag comes from the vortices, because the pressures miss it by up to a tenth.
//
// The wake and the other blades see a blade as its lifting line.
class PanelMethod final : public LiftingBody {
 public:
  explicit PanelMethod(const PanelParams& params)
      : params_(params), run_(params.run), line_(make_lifting_line(params)) {
    if (params.run % 2 != 0) throw KeyError("chordwise_panels", "must be even, since each side has half of them");
  }

  [[nodiscard]] ModelTraits traits() const override {
    return {.follows_polars = false, .uses_polars = false, .needs_outlines = true};
  }

  void check(const Pose& pose, const Vec3& /*wind*/) const override {
    if (run_ * (pose.panels + 1) > 20'000)
      throw KeyError("chordwise_panels", "a blade can have 20,000 panels; use fewer of these, or fewer sections");
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& section = pose.sections[index];
      const BlendedPolar& polar = *section.polar;
      if (section.chord <= 0 || pose.edges_of(index)[0].chord + pose.edges_of(index)[1].chord <= 0)
        throw KeyError("", "panels need a chord at every section; remove the stations without one");
      if (polar.inner->outline() == nullptr || polar.outer->outline() == nullptr)
        throw KeyError("", "panels need the airfoils' shapes, which this body does not give");
      if (section.delay.lift != 0 || section.delay.drag != 0)
        throw KeyError("", "the boundary layer has the effects of rotation already; remove the rotor's stall_delay");
      if ((polar.inner->tabulated() && polar.outer->tabulated()) ||
          outline_of(section).thickness() <= panels::thickest_section)
        continue;
      throw KeyError("", fmt::format("the section at {:.4g} m is too thick for a boundary layer; give the airfoils on "
                                     "both sides of it a polar",
                                     section.span));
    }
  }

  ModelCost attach(const Pose& pose) override {
    std::vector<Outline> outlines;
    std::ranges::transform(pose.sections, std::back_inserter(outlines), outline_of);
    ModelCost cost;
    const auto flows = static_cast<double>(BladePanels::inputs * pose.panels);
    for (std::size_t index = 0; index < pose.blades; ++index) {
      Blade blade{panels::edge_shapes(std::span(outlines).subspan(index * pose.panels, pose.panels), run_)};
      blade.panels = std::make_shared<BladePanels>(pose, index, blade.shapes);
      const auto count = static_cast<double>(blade.panels->size());
      const auto same =
          std::ranges::find_if(blades_, [&](const Blade& other) { return other.panels->same_shape(*blade.panels); });
      if (same != blades_.end()) {
        blade.panels = same->panels;
      } else {
        cost.bytes += sizeof(double) * count * (flows + (index == 0 ? count + flows : 0));
        cost.core_seconds += square(count) * (2e-7 + 1e-10 * (count + 3 * flows));
      }
      cost.core_seconds_per_step += count * (5e-7 + 1e-9 * flows);
      blades_.push_back(std::move(blade));
    }
    tables_ = std::make_unique<panels::StripTables>(
        pose, std::move(outlines),
        panels::LayerConditions{params_.boundary_layer ? 1.0 : 0.0, params_.critical_amplification, params_.trips},
        params_.rotation);
    cost.core_seconds += (params_.boundary_layer ? 2 : 0.02) * static_cast<double>(tables_->families());
    sheets_.resize(pose.sections.size());
    return cost;
  }

  void lay_surface(Pose& pose) const override {
    lay_lifting_lines(pose);
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& section = pose.sections[index];
      for (Index sample = 0; sample < BladePanels::samples; ++sample) {
        pose.surface.points.push_back(pose.on_chord(index, BladePanels::sample_place(sample)));
        pose.surface.velocities.push_back(section.velocity +
                                          cross(section.spin, pose.surface.points.back() - section.position));
      }
    }
  }

  bool solve(const BladeFlow& flow, Loading& loading) override {
    const Pose& pose = flow.pose;
    std::vector<double> speeds(pose.sections.size());
    for (std::size_t index = 0; index < speeds.size(); ++index)
      speeds[index] = norm(across(flow.onset[index], pose.sections[index].spanwise));
    for (const Blade& blade : blades_) blade.panels->factor();
    tables_->choose(pose, speeds, flow.fluid.kinematic_viscosity);

    Pose strips;
    strips.sections = pose.sections;
    Induction induction;
    induction.influence.resize(square(speeds.size()));
    std::vector<Vec3> plane_onset(speeds.size());
    induction.base.resize(speeds.size());
    parallel_for(blades_.size(), [&](std::size_t blade) {
      sample_flow(flow, blade);
      find_plane_flows(pose, blade, strips, plane_onset, induction);
    });
    const bool converged = line_->solve({strips, plane_onset, induction, flow.fluid, flow.step}, loading);

    parallel_for(blades_.size(), [&](std::size_t blade) { add_pressures(flow, blade, speeds, loading); });
    for (std::size_t index = 0; index < speeds.size(); ++index)
      sheets_[index].add(ShedHistory::travel(flow, index), pose.sections[index].handedness() * loading.rings[index]);
    return converged;
  }

  [[nodiscard]] std::vector<Skin> skins(const Pose& pose) const override {
    std::vector<Skin> all;
    for (std::size_t blade = 0; blade < blades_.size() && !blades_[blade].cells.empty(); ++blade) {
      all.push_back(
          {run_, panels::loft(pose, blade, blades_[blade].shapes), blades_[blade].cells, blades_[blade].strips});
    }
    return all;
  }

  void keep(Archive& archive) override {
    archive("tables", *tables_)("shed_vorticity", sheets_)("blades", std::span(blades_));
  }

 private:
  struct Blade {
    panels::EdgeShapes shapes;
    std::shared_ptr<BladePanels> panels{};
    // These two have a column for each of the body's circulations, and then a constant one.
    Eigen::MatrixXd inputs{};
    Eigen::MatrixXd transpirations{};
    panels::PotentialHistory potentials{};
    std::vector<Skin::Cell> cells{};
    std::vector<Skin::Strip> strips{};

    void keep(Archive& archive) { archive("potential", potentials)("panels", cells)("strips", strips); }
  };

  // The panels replace the blade's own rings up to the trailing edge, and have a flat wake of their own. So their onset
  // flow includes the free part of those rings, less that wake.
  void sample_flow(const BladeFlow& flow, std::size_t index) {
    const Pose& pose = flow.pose;
    const auto count = static_cast<Index>(pose.sections.size());
    const std::size_t first = index * pose.panels;
    const std::size_t first_point = count + BladePanels::samples * first;
    const auto points = std::span(pose.surface.points).subspan(first_point, BladePanels::samples * pose.panels);
    const std::vector<Vec3> sides = panels::wake_sides(pose, index);
    Eigen::MatrixXd& inputs = blades_[index].inputs;
    inputs.resize(3 * std::ssize(points), count + 1);
    std::vector<Vec3> column(points.size());
    for (Index ring = 0; ring <= count; ++ring) {
      const bool own = static_cast<std::size_t>(ring) / pose.panels == index;
      for (std::size_t point = 0, at = first_point; point < points.size(); ++point, ++at) {
        column[point] = own ? Vec3{}
                            : (ring < count ? flow.induction.influence[at * count + ring]
                                            : flow.onset[at] + flow.induction.base[at]);
      }
      if (own) {
        const auto& [inner, row, outer] = flow.induction.newest[ring];
        const Vec3 inner_end = inner.from + sides[ring - first];
        const Vec3 outer_end = outer.from + sides[ring - first + 1];
        add_induced_velocity(std::array{inner, row, outer, Segment{inner.from, inner_end, 1, inner.core_radius},
                                        Segment{inner_end, outer_end, 1, row.core_radius},
                                        Segment{outer.from, outer_end, -1, outer.core_radius}},
                             points, column);
      }
      for (Index point = 0; point < std::ssize(points); ++point) {
        const Vec3 local = panels::to_section(pose.sections[first + point / BladePanels::samples], column[point]);
        inputs.col(ring).segment<3>(3 * point) << local.x, local.y, local.z;
      }
    }
    for (Index strip = 0; strip < static_cast<Index>(pose.panels); ++strip) {
      const auto ring = static_cast<Index>(first) + strip;
      const Section& section = pose.sections[ring];
      const auto upwash = panels::sheet_upwash(sheets_[ring], ShedHistory::travel(flow, ring), section.chord,
                                               flow.induction.newest[ring][1].core_radius);
      for (Index sample = 0; sample < BladePanels::samples; ++sample) {
        inputs(BladePanels::inputs * strip + 3 * sample + 2, count) += upwash.constant[sample];
        inputs(BladePanels::inputs * strip + 3 * sample + 2, ring) += section.handedness() * upwash.slope[sample];
      }
    }
  }

  // The two-dimensional flow (u, w) that gives a strip its circulation, for one column of the inputs and
  // transpirations.
  template <class Inputs>
  static std::array<double, 2> plane_flow(const BladePanels& shape, Index strip, const Inputs& inputs,
                                          double transpiration, double circulation) {
    double u = 0;
    for (Index sample = 0; sample < BladePanels::samples; ++sample)
      u += inputs[BladePanels::inputs * strip + 3 * sample] / BladePanels::samples;
    const auto [by_u, by_w] = shape.plane_strip(strip).circulation;
    return {u, (circulation - by_u * u) / by_w - transpiration};
  }

  void find_plane_flows(const Pose& pose, std::size_t index, Pose& strips, std::vector<Vec3>& onset,
                        Induction& induction) {
    Blade& blade = blades_[index];
    const auto count = static_cast<Index>(pose.sections.size());
    const auto size = static_cast<Index>(pose.panels);
    const Index first = static_cast<Index>(index) * size;
    const double handedness = pose.sections[first].handedness();
    multiply(blade.panels->transpiration_by_input(), blade.inputs, blade.transpirations);
    blade.transpirations = -blade.transpirations;
    blade.transpirations.middleCols(first, size) += handedness * blade.panels->transpiration_by_circulation();
    for (Index strip = 0, row = first; strip < size; ++strip, ++row) {
      Section& section = strips.sections[row];
      section.chord *= blade.panels->plane_strip(strip).chord_fraction;
      section.polar = &tables_->polar(row);
      for (Index ring = 0; ring <= count; ++ring) {
        const auto [u, w] = plane_flow(*blade.panels, strip, blade.inputs.col(ring), blade.transpirations(strip, ring),
                                       ring == row ? handedness : 0);
        (ring < count ? induction.influence[row * count + ring] : onset[row]) =
            u * section.chordwise + w * section.normal;
      }
    }
  }

  void add_pressures(const BladeFlow& flow, std::size_t index, std::span<const double> speeds, Loading& loading) {
    Blade& blade = blades_[index];
    const BladePanels& shape = *blade.panels;
    const auto size = static_cast<Index>(flow.pose.panels);
    Eigen::VectorXd circulations(loading.rings.size() + 1);
    circulations << Eigen::VectorXd::Map(loading.rings.data(), std::ssize(loading.rings)), 1;
    const Eigen::VectorXd inputs = matrix_vector_product(blade.inputs, circulations);
    const Eigen::VectorXd transpirations = matrix_vector_product(blade.transpirations, circulations);
    Eigen::VectorXd with_transpiration = inputs;
    for (Index input = 2; input < with_transpiration.size(); input += 3)
      with_transpiration[input] += transpirations[input / BladePanels::inputs];
    blade.potentials.add(matrix_vector_product(shape.potentials(), with_transpiration), flow.step);

    const double density = flow.fluid.density;
    blade.cells.resize(size * run_);
    blade.strips.resize(size);
    double power = 0;  // W, that the steady forces without drag take from the onset flow
    for (Index strip = 0; strip < size; ++strip) {
      const std::size_t row = index * size + strip;
      const Section& section = flow.pose.sections[row];
      const BladePanels::PlaneStrip& plane_strip = shape.plane_strip(strip);
      SectionLoad& load = loading.sections[row];
      const auto [u, w] =
          plane_flow(shape, strip, inputs, transpirations[strip], section.handedness() * load.circulation);
      const auto [polar_share, plane] = tables_->read(row, load.angle_of_attack);
      const double dynamic = density / 2 * (u * u + w * w);
      const double reference = std::max(density / 2 * square(speeds[row]), 1e-30);
      blade.strips[strip] = {section.span, plane.transition, plane.separation, polar_share};
      Vec3 steady_force =
          density * load.circulation * cross(u * section.chordwise + w * section.normal, section.spanwise);
      for (std::size_t place = 0; place < run_; ++place) {
        const std::size_t panel = strip * run_ + place;
        const BladePanels::LocalPanel& local_panel = shape.local_panel(panel);
        const double pressure = density * (shape.speed_squared_deficit(panel, inputs, blade.potentials.values()) / 2 -
                                           blade.potentials.rate(panel));
        const auto [along_u, along_w, by_u, by_w] = plane_strip.speeds[place];
        const double plane_strip_pressure =
            dynamic - density / 2 * square((along_u + by_u) * u + along_w * w + by_w * (w + transpirations[strip]));
        const Vec3 force = (1 - polar_share) * (plane_strip_pressure * plane_strip.areas[place] -
                                                pressure / section.width * local_panel.area);
        load.force += panels::from_section(section, force);
        steady_force +=
            panels::from_section(section, force - (1 - polar_share) * density * blade.potentials.rate(panel) /
                                                      section.width * local_panel.area);
        load.moment += local_panel.arm.z * force.x - local_panel.arm.x * force.z;

        Skin::Cell& cell = blade.cells[panel] = {local_panel.x, pressure, 0, 0, Skin::Regime::polar};
        if (polar_share < 1) {
          const auto node = panels::node_at(plane, panels::place_in_run(static_cast<double>(place) + 0.5, run_));
          cell.pressure += (1 - polar_share) * (dynamic * node.pressure - plane_strip_pressure);
          cell.skin_friction = dynamic / reference * node.skin_friction;
          if (polar_share < 0.5) cell.regime = regime_of(node);
        }
        cell.pressure_coefficient = cell.pressure / reference;
      }
      power += section.width * dot(steady_force, flow.onset[row]);
    }
    const double wanted =
        density * panels::vortex_power(flow, index, shape, run_, inputs, blade.potentials.values(), loading.rings);
    add_drag(flow, index, wanted - power, loading);
  }

  // Gives a blade the one drag coefficient that takes this power (W) from the onset flow.
  static void add_drag(const BladeFlow& flow, std::size_t blade, double power, Loading& loading) {
    const Pose& pose = flow.pose;
    double unit_power = 0;
    for (std::size_t row = blade * pose.panels; row < (blade + 1) * pose.panels; ++row)
      unit_power += pose.sections[row].chord * pose.sections[row].width * cube(norm(flow.onset[row]));
    for (std::size_t row = blade * pose.panels; row < (blade + 1) * pose.panels && unit_power > 0; ++row)
      loading.sections[row].force +=
          power / unit_power * pose.sections[row].chord * norm(flow.onset[row]) * flow.onset[row];
  }

  static Skin::Regime regime_of(const panels::SectionFlow::Node& node) {
    if (node.skin_friction <= 0) return node.skin_friction < 0 ? Skin::Regime::separated : Skin::Regime::inviscid;
    return node.turbulent ? Skin::Regime::turbulent : Skin::Regime::laminar;
  }

  PanelParams params_;
  std::size_t run_;
  std::unique_ptr<LiftingBody> line_;
  std::vector<Blade> blades_;
  std::unique_ptr<panels::StripTables> tables_;
  std::vector<ShedHistory> sheets_;  // of each section
};

}  // namespace

Module panel() {
  return describe<LiftingBody, PanelMethod, PanelParams>(
      "panel",
      "Sources and doublets on the blade's surface, with a boundary layer in each strip (Ramos-García et al. 2017).");
}

}  // namespace wakeloom::modules::lifting_body
