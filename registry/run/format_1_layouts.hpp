#pragma once

#include "framework/core/numbers.hpp"
#include "registry/run/format_1_records.hpp"

// The structs of the release that wrote format 1. Their order and types are frozen; only the names follow today's.
namespace wakeloom::format_1 {

constexpr RowType doubles(std::size_t count) { return {NumberType::float64, count}; }
inline constexpr RowType vec3 = doubles(3);
inline constexpr RowType real = row_type<Real>;  // a checkpoint of another precision is refused
inline constexpr RowType point{real.number, 3};
inline constexpr RowType flag{NumberType::uint8};
inline constexpr RowType int32{NumberType::int32};
inline constexpr RowType int64{NumberType::int64};
inline constexpr RowType uint64{NumberType::uint64};

struct Layouts {
  Layout clock{{"step", int64}, {"time"}, {"step_length"}};
  Layout file_mark{{"bytes", uint64}, {"checksum", uint64}};
  Layout series_entry{{"number", int64}, {"time"}};
  Layout diagnostics{{"energy"},
                     {"enstrophy"},
                     {"helicity"},
                     {"divergence"},
                     {"circulation", vec3},
                     {"impulse", vec3},
                     {"angular_impulse", vec3},
                     {"centroid", vec3}};
  Layout wake_size{{"elements", uint64}, {"cells", uint64}};
  Layout statistics{{"weight"}, {"mean_velocity", vec3}, {"squared_deviations", vec3}};

  Layout edge{{"quarter_chord", vec3}, {"trailing_edge", vec3}, {"chord"}};
  Layout swept_volume{{"centre", vec3}, {"axis", vec3}, {"radius"}, {"half_length"}};
  Layout section{{"position", vec3},
                 {"velocity", vec3},
                 {"angular_velocity", vec3},
                 {"chordwise", vec3},
                 {"normal", vec3},
                 {"spanwise", vec3},
                 {"axial", vec3},
                 {"tangential", vec3},
                 {"span"},
                 {"chord"},
                 {"width"},
                 {nullptr, uint64},
                 {"stall_delay/lift"},
                 {"stall_delay/drag"}};
  Layout section_load{
      {"circulation"},        {"angle_of_attack"}, {"lift_coefficient"}, {"drag_coefficient"}, {"force", vec3},
      {"moment_coefficient"}, {"moment"}};
  Layout section_memory{
      {"shed_circulation", doubles(10)}, {"normal_velocity"}, {"pitch_rate"}, {"dynamic_stall", doubles(6)}};

  Layout panel_anchor{{"reynolds_number"}, {"rotation"}, {"inverse_radius"}};
  Layout shed_step{{"distance"}, {"circulation"}, {"shed_circulation"}};
  Layout skin_cell{{"x"}, {"pressure"}, {"pressure_coefficient"}, {"skin_friction"}, {"regime", flag}};
  Layout skin_strip{{"span"}, {"transition", doubles(2)}, {"separation", doubles(2)}, {"polar_share"}};

  Layout coordinate{{"value"}, {"rate"}, {"acceleration"}};
  Layout load_sample{
      {"motion/velocity", vec3}, {"motion/angle"}, {"motion/rate"}, {"load/force", vec3}, {"load/moment"}};
  Layout load_tangent{{"drag_direction", vec3}, {"lift_direction", vec3}, {"speed"},        {"nose_up_sign"},
                      {"half_chord"},           {"lift_slope"},           {"apparent_mass"}};
  Layout tip_deflection{{"out_of_plane"}, {"in_plane"}, {"twist"}};
  Layout root_moment{{"out_of_plane"}, {"in_plane"}};
  Layout variable_speed{{"filtered_speed"}, {"set_point_bias"}, {"torque_integral"}, {"pitch_integral"}};

  Layout dynamic_inflow{{"quasi_steady", doubles(2)}, {"intermediate", doubles(2)}, {"induced", doubles(2)}};
  Layout step_history{{"steps", doubles(3)}, {"count", uint64}};
  Layout source{{"position", point}, {"vector", point}, {"scale", real}, {"core_radius", real}};
  Layout error_sampler{{"place"}, {"squared_error"}, {"squared_sum"}};
  Layout segment{{"from", vec3}, {"to", vec3}, {"circulation"}, {"core_radius"}, {"age"}, {"blade", uint64}};
  Layout stiffness{{"velocity_gradient"}, {"damping"}, {"oscillation"}};
  Layout particle_age{{"steps", int32}, {"time"}, {"strain"}};
};

inline const Layouts& layouts() {
  static const Layouts all;
  return all;
}

}  // namespace wakeloom::format_1
