#pragma once

#include <memory>
#include <optional>
#include <vector>
#include "framework/core/numbers.hpp"

namespace wakeloom {

class Outline;

struct PolarPoint {
  double angle_of_attack;  // rad
  double lift;
  double drag;
  double moment = 0;  // about the quarter chord, positive nose up
};

// An airfoil's own constants for unsteady flow, with AirfoilInfo's names. What is not given is fitted to the table, or
// is the model's published value. Angles are in rad, and times in half chords of travel.
struct UnsteadyConstants {
  std::optional<double> zero_lift_angle{};          // alpha0
  std::optional<double> positive_stall_angle{};     // alpha1; the critical normal force takes precedence
  std::optional<double> negative_stall_angle{};     // alpha2
  std::optional<double> normal_force_slope{};       // C_nalpha, in 1/rad
  std::optional<double> positive_critical_force{};  // Cn1, at which the leading edge separates
  std::optional<double> negative_critical_force{};  // Cn2
  std::optional<double> zero_lift_drag{};           // Cd0
  std::optional<double> zero_lift_moment{};         // Cm0
  std::optional<double> suction_recovery{};         // eta_e
  std::optional<double> pressure_time{};            // T_p
  std::optional<double> separation_time{};          // T_f0
  std::optional<double> vortex_decay_time{};        // T_V0
  std::optional<double> vortex_travel_time{};       // T_VL
  std::optional<double> vortex_arm{};               // x_cp_bar, in chords
  std::optional<double> strouhal_number{};          // St_sh
  std::optional<double> cutout_angle{};             // UACutout, beyond which the flow counts as steady
  // The lift after a step is 1 - A1 exp(-b1 s) - A2 exp(-b2 s). Used if all four are given and the wake sheds nothing.
  std::optional<double> first_indicial_share{};   // A1
  std::optional<double> second_indicial_share{};  // A2
  std::optional<double> first_indicial_rate{};    // b1, per half chord
  std::optional<double> second_indicial_rate{};   // b2
};

struct PolarTable {
  double reynolds_number = 0;      // may be 0 if it is an airfoil's only table
  std::vector<PolarPoint> points;  // by rising angle
  UnsteadyConstants unsteady{};
};

struct Coefficients {
  double lift = 0;
  double drag = 0;
  double lift_slope = 0;  // 1/rad
  double moment = 0;
};

// The straight lift curve that an airfoil would follow if its flow stayed attached.
struct AttachedFlow {
  double zero_lift_angle = 0;  // rad
  double lift_slope = 0;       // 1/rad; 0 for a section that is no airfoil, such as a cylinder
  double zero_lift_drag = 0;
  double least_angle = 0;  // rad, of the stall on either side
  double greatest_angle = 0;
  double zero_lift_moment = 0;

  [[nodiscard]] double lift(double angle_of_attack) const { return lift_slope * (angle_of_attack - zero_lift_angle); }
};

// An airfoil at all angles: linear in the angle and in the logarithm of the Reynolds number, and constant beyond the
// lowest and highest Reynolds number.
class Polar {
 public:
  // Extends each table to +-180 degrees. The aspect ratio, of the whole blade, sets the drag at 90 degrees.
  Polar(std::vector<PolarTable> tables, double aspect_ratio);

  // cl = 2 pi alpha and cd = 0; the lift falls back to zero between 90 and 180 degrees.
  static Polar thin_airfoil();

  // The angle is in [-pi, pi].
  [[nodiscard]] Coefficients at(double angle_of_attack, double reynolds_number) const;

  // As fitted to the tables.
  [[nodiscard]] AttachedFlow attached(double reynolds_number) const;
  // For dynamic stall: the same, with the airfoil's own constants where it has them.
  [[nodiscard]] AttachedFlow unsteady_attached(double reynolds_number) const;
  // A constant that only one of two neighbouring tables gives holds between them.
  [[nodiscard]] UnsteadyConstants unsteady(double reynolds_number) const;

  // Whether the tables reached this angle before they were extended.
  [[nodiscard]] bool covers(double angle_of_attack) const {
    return angle_of_attack >= least_angle_ && angle_of_attack <= greatest_angle_;
  }

  // This airfoil with a share of another.
  [[nodiscard]] Polar blended(const Polar& other, double fraction) const;

  // Null unless a model needs it, and it is known.
  [[nodiscard]] const Outline* outline() const { return outline_.get(); }
  [[nodiscard]] std::shared_ptr<const Polar> with_outline(Outline outline) const;
  // False for a thin airfoil, which also stands in for an airfoil that is known only by its shape.
  [[nodiscard]] bool tabulated() const { return tabulated_; }

 private:
  // What value(table) gives at a Reynolds number.
  template <class Value>
  auto between_tables(double reynolds_number, const Value& value) const;

  std::vector<PolarTable> tables_;  // by rising Reynolds number
  std::vector<AttachedFlow> attached_;
  std::vector<AttachedFlow> unsteady_attached_;
  double least_angle_ = infinity;
  double greatest_angle_ = -infinity;
  std::shared_ptr<const Outline> outline_;
  bool tabulated_ = true;
};

// A section between two airfoils.
struct BlendedPolar {
  std::shared_ptr<const Polar> inner;
  std::shared_ptr<const Polar> outer;
  double outer_share = 0;

  [[nodiscard]] Coefficients at(double angle_of_attack, double reynolds_number) const;
  [[nodiscard]] AttachedFlow attached(double reynolds_number) const;
  [[nodiscard]] AttachedFlow unsteady_attached(double reynolds_number) const;
  [[nodiscard]] UnsteadyConstants unsteady(double reynolds_number) const;
  [[nodiscard]] bool covers(double angle_of_attack) const {
    return inner->covers(angle_of_attack) && outer->covers(angle_of_attack);
  }
};

}  // namespace wakeloom
