#include <fmt/format.h>

#include "framework/parameters/module.hpp"
#include "modules/output/root_moments.hpp"
#include "modules/output/window.hpp"

namespace wakeloom::modules::output {
namespace {

class RootMomentHistory final : public Analysis {
 public:
  explicit RootMomentHistory(BodyParams params) : params_(std::move(params)) {}

  void attach(const RunView& run) override {
    clock_ = run.clock;
    rotor_ = &params_.find_rotor(run);
  }

  void open(ResultFolder& folder, const std::string& stem) override {
    std::vector<std::string> columns{"time", "azimuth"};
    for (std::size_t blade = 1; blade <= rotor_->pose.blades; ++blade) {
      columns.insert(columns.end(), {fmt::format("out_of_plane_{}", blade), fmt::format("in_plane_{}", blade)});
    }
    file_ = folder.table(stem + ".csv", columns);
  }

  void record(const FlowField* /*flow*/) override {
    std::vector<double> row{clock_->time, azimuth_of(*rotor_)};
    for (std::size_t blade = 0; blade < rotor_->pose.blades; ++blade) {
      const RootMoments moments = root_moments_of(*rotor_, blade);
      row.insert(row.end(), {moments.out_of_plane, moments.in_plane});
    }
    file_.add_row(row);
  }

 private:
  BodyParams params_;
  const Clock* clock_ = nullptr;
  const BodyState* rotor_ = nullptr;
  CsvFile file_;
};

struct SectionParams : BodyParams, WindowParams {
  void declare(Schema& schema) {
    BodyParams::declare(schema);
    WindowParams::declare(schema);
  }
};

class Sections final : public Windowed {
 public:
  explicit Sections(const SectionParams& params) : Windowed(params), params_(params) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    body_ = &params_.find(run);
  }

  void open(ResultFolder& folder, const std::string& stem) override {
    file_ = folder.table(stem + ".csv", {"time", "blade", "azimuth", "r", "circulation", "alpha", "cl", "cd", "fn",
                                         "ft", "f_axial", "f_tangential", "cm", "moment"});
  }

 private:
  void sample(const FlowField* /*flow*/, double /*weight*/) override {
    const Pose& pose = body_->pose;
    for (std::size_t index = 0; index < pose.sections.size(); ++index) {
      const Section& section = pose.sections[index];
      const SectionLoad& load = body_->loading.sections[index];
      const std::size_t blade = index / pose.panels;
      const double azimuth = std::fmod(
          azimuth_of(*body_) + 360.0 * static_cast<double>(blade) / static_cast<double>(pose.sheets()) + 1e-7, 360);
      file_.add_row(std::array{run().clock->time, static_cast<double>(blade + 1), std::round(1e5 * azimuth) / 1e5,
                               section.span, section.handedness() * load.circulation, load.angle_of_attack / degree,
                               load.lift_coefficient, load.drag_coefficient, dot(load.force, section.normal),
                               -dot(load.force, section.chordwise), dot(load.force, section.axial),
                               dot(load.force, section.tangential), load.moment_coefficient, load.moment});
    }
  }

  SectionParams params_;
  const BodyState* body_ = nullptr;
  CsvFile file_;
};

// What ElastoDyn and ServoDyn would write of a flexible or controlled turbine.
struct Channel {
  std::string name;
  const char* unit;
  std::string total;  // its name among the body's
  double factor = 1;
  // For the tower's, which do not yaw: the channel is cos(yaw) of that total, and `cross_factor` sin(yaw) of this one.
  std::string cross_total{};
  double cross_factor = 0;

  [[nodiscard]] double value(const std::vector<Metric>& totals) const {
    if (cross_total.empty()) return factor * value_of(totals, total);
    const double yaw = value_of(totals, "yaw") * degree;
    return factor *
           (std::cos(yaw) * value_of(totals, total) + cross_factor * std::sin(yaw) * value_of(totals, cross_total));
  }
};

std::vector<Channel> structural_channels(const BodyState& rotor) {
  if (std::ranges::count(rotor.totals, "generator_power", &Metric::name) == 0) return {};
  std::vector<Channel> all{{"RotSpeed", "rpm", "speed", 30 / pi},
                           {"NacYaw", "deg", "yaw"},
                           {"GenPwr", "kW", "generator_power", 1e-3},
                           {"YawBrTDxt", "m", "tower_top_fore_aft", 1, "tower_top_side", -1},
                           {"YawBrTDyt", "m", "tower_top_side", 1, "tower_top_fore_aft", 1},
                           {"TwrBsMyt", "kN-m", "tower_fore_aft", 1e-3, "tower_side", -1},
                           {"TwrBsMxt", "kN-m", "tower_side", -1e-3, "tower_fore_aft", 1}};
  const std::vector<Channel> of_blade{{"BldPitch", "deg", "pitch"},
                                      {"OoPDefl", "m", "tip_out_of_plane"},
                                      {"IPDefl", "m", "tip_in_plane"},
                                      {"TwstDefl", "deg", "tip_twist", -1},
                                      {"RootMyc", "kN-m", "root_out_of_plane", 1e-3},
                                      {"RootMxc", "kN-m", "root_in_plane", 1e-3}};
  for (std::size_t blade = 1; blade <= rotor.pose.blades; ++blade) {
    for (const Channel& channel : of_blade) {
      all.push_back({fmt::format("{}{}", channel.name, blade), channel.unit, fmt::format("{}_{}", channel.total, blade),
                     channel.factor});
    }
  }
  return all;
}

// The layout, and the channels' names and definitions, are those of OpenFAST's text output (AeroDyn_IO.f90).
class OpenFastOutput final : public Analysis {
 public:
  explicit OpenFastOutput(BodyParams params) : params_(std::move(params)) {}

  void attach(const RunView& run) override {
    clock_ = run.clock;
    inflow_ = run.inflow;
    rotor_ = &params_.find_rotor(run);
  }

  void open(ResultFolder& folder, const std::string& stem) override {
    std::string names =
        "Time\tB1Azimuth\tRtSpeed\tRtVAvgxh\tRtArea\tRtTSR\tRtAeroFxh\tRtAeroMxh\tRtAeroPwr\tRtAeroCt\tRtAeroCq\tRtAero"
        "Cp";
    std::string units = "(s)\t(deg)\t(rpm)\t(m/s)\t(m^2)\t(-)\t(N)\t(N-m)\t(W)\t(-)\t(-)\t(-)";
    for (std::size_t blade = 1; blade <= rotor_->pose.blades; ++blade) {
      names += fmt::format("\tB{0}RootMOoP\tB{0}RootMIP", blade);
      units += "\t(N-m)\t(N-m)";
    }
    channels_ = structural_channels(*rotor_);
    for (const Channel& channel : channels_) {
      names += fmt::format("\t{}", channel.name);
      units += fmt::format("\t({})", channel.unit);
    }
    if (with_azimuth_) {
      names += "\tAzimuth";
      units += "\t(deg)";
    }
    const char* note =
        channels_.empty() ? "Loads are aerodynamic only." : "Loads before RotSpeed are aerodynamic only.";
    file_ = &folder.grow(stem + ".out", fmt::format("\nWritten by Wakeloom.\n{}\n\nThe rotor {}\n\n{}\n{}\n", note,
                                                    rotor_->name, names, units));
  }

  void record(const FlowField* /*flow*/) override {
    const SweptVolume& volume = rotor_->pose.volume;
    const Vec3 relative = disc_wind();
    const double wind = dot(relative, volume.axis);
    double radius = 0;  // of the blades as they are bent and pitched now
    for (const Edge& edge : rotor_->pose.edges)
      radius = std::max(radius, norm(across(edge.quarter_chord - volume.centre, volume.axis)));
    const double speed = value_of(rotor_->totals, "speed");
    const double area = pi * square(radius);
    const double per_wind = std::abs(wind) >= 0.04 ? 1 / wind : 0;  // AeroDyn's bound, in m/s
    const double per_force = 2 * square(per_wind) / (rotor_->ambient.fluid.density * area);
    const double thrust = value_of(rotor_->totals, "thrust");
    const double torque = value_of(rotor_->totals, "torque");
    std::vector<double> row{skew_azimuth(relative),
                            30 / pi * speed,
                            wind,
                            area,
                            speed * radius * per_wind,
                            thrust,
                            torque,
                            torque * speed,
                            thrust * per_force,
                            torque * per_force / radius,
                            torque * speed * per_force * per_wind};
    for (std::size_t blade = 0; blade < rotor_->pose.blades; ++blade) {
      const RootMoments moments = root_moments_of(*rotor_, blade);
      row.insert(row.end(), {moments.out_of_plane, moments.in_plane});
    }
    for (const Channel& channel : channels_) row.push_back(channel.value(rotor_->totals));
    if (with_azimuth_) row.push_back(azimuth_of(*rotor_));
    file_->add(fmt::format("{:10.6f}\t{:.6E}\n", clock_->time, fmt::join(row, "\t")));
  }

  // The file that a restart continues may lack that column.
  void keep(Archive& archive) override { archive("has_azimuth_column", with_azimuth_); }

 private:
  // In degrees. AeroDyn's is 90 where blade 1 points along the wind's part in the disc. Without that, it is
  // ElastoDyn's.
  [[nodiscard]] double skew_azimuth(const Vec3& wind) const {
    const Pose& pose = rotor_->pose;
    const Vec3 crossing = across(wind, pose.volume.axis);
    if (norm(crossing) <= 1e-6 * norm(wind)) return azimuth_of(*rotor_);
    const Vec3& forward = pose.sections.front().tangential;
    const Vec3 outward = normalised(across(across(pose.sections.front().spanwise, pose.volume.axis), forward));
    return std::fmod(std::atan2(dot(outward, crossing), dot(forward, crossing)) / degree + 360, 360);
  }

  // m/s: the mean along the blades of the undisturbed wind less their own velocity, at this instant.
  Vec3 disc_wind() {
    const std::vector<Section>& sections = rotor_->pose.sections;
    points_.resize(sections.size());
    winds_.resize(sections.size());
    std::ranges::transform(sections, points_.begin(), &Section::position);
    inflow_->velocity(points_, clock_->time, winds_);
    Vec3 sum;
    double length = 0;
    for (std::size_t index = 0; index < sections.size(); ++index) {
      sum += sections[index].width * (winds_[index] - sections[index].velocity);
      length += sections[index].width;
    }
    return sum / length;
  }

  BodyParams params_;
  const Clock* clock_ = nullptr;
  const Inflow* inflow_ = nullptr;
  const BodyState* rotor_ = nullptr;
  bool with_azimuth_ = true;
  std::vector<Vec3> points_;
  std::vector<Vec3> winds_;
  std::vector<Channel> channels_;
  GrowingFile* file_ = nullptr;
};

}  // namespace

Module root_moments() {
  return describe<Analysis, RootMomentHistory, BodyParams>("root_moments",
                                                           "Each blade's bending moments at its root, at every step.");
}
Module sections() {
  return describe<Analysis, Sections, SectionParams>("sections", "Each section's loads against time and azimuth.");
}
Module openfast() {
  return describe<Analysis, OpenFastOutput, BodyParams>("openfast", "A rotor's loads as an OpenFAST .out file.");
}

}  // namespace wakeloom::modules::output
