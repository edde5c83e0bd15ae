#include "registry/registry.hpp"

// One line for each module: the function modules::KIND::NAME() in the folder modules/KIND. The list is explicit because
// the linker drops modules that only register themselves.
#define WAKELOOM_BUILT_IN(MODULE)              \
  MODULE(wake, particle_mesh)                  \
  MODULE(wake, particles)                      \
  MODULE(wake, filaments)                      \
  MODULE(wake, hybrid)                         \
  MODULE(wake, prescribed)                     \
  MODULE(wake, bem)                            \
  MODULE(poisson, hockney)                     \
  MODULE(poisson, james_lackner)               \
  MODULE(poisson, monolithic)                  \
  MODULE(poisson, periodic)                    \
  MODULE(fft, lanes)                           \
  MODULE(fft, fftw)                            \
  MODULE(device, cpu)                          \
  MODULE(device, opencl)                       \
  MODULE(boundary, automatic)                  \
  MODULE(boundary, unbounded)                  \
  MODULE(boundary, periodic)                   \
  MODULE(boundary, symmetric)                  \
  MODULE(boundary, antisymmetric)              \
  MODULE(boundary, flat)                       \
  MODULE(far_field, fastest)                   \
  MODULE(far_field, direct)                    \
  MODULE(far_field, treecode)                  \
  MODULE(far_field, mlmic)                     \
  MODULE(far_field, mesh)                      \
  MODULE(kernel, gaussian)                     \
  MODULE(kernel, spectral)                     \
  MODULE(kernel, singular)                     \
  MODULE(kernel, finite_difference)            \
  MODULE(kernel, low_order_algebraic)          \
  MODULE(kernel, high_order_algebraic)         \
  MODULE(core, vatistas)                       \
  MODULE(core, scully)                         \
  MODULE(core, lamb_oseen)                     \
  MODULE(core, rankine)                        \
  MODULE(mapping, m2)                          \
  MODULE(mapping, m3)                          \
  MODULE(mapping, m4_prime)                    \
  MODULE(mapping, m6_star)                     \
  MODULE(integrator, euler)                    \
  MODULE(integrator, midpoint)                 \
  MODULE(integrator, heun)                     \
  MODULE(integrator, ab2)                      \
  MODULE(integrator, leapfrog)                 \
  MODULE(integrator, rk3)                      \
  MODULE(integrator, rk4)                      \
  MODULE(integrator, abm4)                     \
  MODULE(stretching, conservative)             \
  MODULE(stretching, classic)                  \
  MODULE(stretching, transposed)               \
  MODULE(stretching, mixed)                    \
  MODULE(sgs, none)                            \
  MODULE(sgs, smagorinsky)                     \
  MODULE(sgs, mansour)                         \
  MODULE(sgs, hyperviscosity)                  \
  MODULE(sgs, rvm)                             \
  MODULE(filter, magnitude)                    \
  MODULE(filter, reprojection)                 \
  MODULE(body, rotor)                          \
  MODULE(body, wing)                           \
  MODULE(body, cross_flow_rotor)               \
  MODULE(body, propeller)                      \
  MODULE(body, disc)                           \
  MODULE(farm_control, none)                   \
  MODULE(farm_control, table)                  \
  MODULE(farm_control, helix)                  \
  MODULE(farm_control, pulse)                  \
  MODULE(body, hull)                           \
  MODULE(structure, rigid)                     \
  MODULE(structure, modal)                     \
  MODULE(structure, beam)                      \
  MODULE(structure, flexible)                  \
  MODULE(controller, fixed)                    \
  MODULE(controller, variable_speed)           \
  MODULE(controller, idling)                   \
  MODULE(controller, discon)                   \
  MODULE(tower, cylinder)                      \
  MODULE(tower, none)                          \
  MODULE(lifting_body, lifting_line)           \
  MODULE(lifting_body, filament_lattice)       \
  MODULE(lifting_body, panel)                  \
  MODULE(lifting_body, actuator_line)          \
  MODULE(lifting_body, actuator_disc)          \
  MODULE(lifting_body, prescribed_circulation) \
  MODULE(dynamic_stall, none)                  \
  MODULE(dynamic_stall, oye)                   \
  MODULE(dynamic_stall, beddoes_leishman)      \
  MODULE(stall_delay, none)                    \
  MODULE(stall_delay, snel)                    \
  MODULE(stall_delay, du_selig)                \
  MODULE(tip_correction, none)                 \
  MODULE(tip_correction, shen)                 \
  MODULE(projection, gaussian)                 \
  MODULE(inflow, uniform)                      \
  MODULE(inflow, power_law)                    \
  MODULE(inflow, log_law)                      \
  MODULE(inflow, time_series)                  \
  MODULE(inflow, turbsim)                      \
  MODULE(inflow, bladed)                       \
  MODULE(inflow, mann)                         \
  MODULE(inflow, turbulent)                    \
  MODULE(inflow, iec)                          \
  MODULE(inflow, synthetic_eddies)             \
  MODULE(vortex, ring)                         \
  MODULE(vortex, hill)                         \
  MODULE(vortex, helix)                        \
  MODULE(vortex, line)                         \
  MODULE(vortex, taylor_green)                 \
  MODULE(vortex, ellipse)                      \
  MODULE(vortex, file)                         \
  MODULE(output, points)                       \
  MODULE(output, line)                         \
  MODULE(output, plane)                        \
  MODULE(output, deficit)                      \
  MODULE(output, mean_flow)                    \
  MODULE(output, meandering)                   \
  MODULE(output, tip_vortices)                 \
  MODULE(output, root_moments)                 \
  MODULE(output, sections)                     \
  MODULE(output, spectrum)                     \
  MODULE(output, openfast)                     \
  MODULE(blade_reader, aerodyn)                \
  MODULE(blade_reader, windio)                 \
  MODULE(blade_reader, hawc2)                  \
  MODULE(blade_reader, qblade)                 \
  MODULE(blade_reader, qprop)                  \
  MODULE(blade_reader, table)                  \
  MODULE(polar_reader, aerodyn)                \
  MODULE(polar_reader, xfoil)                  \
  MODULE(polar_reader, airfoiltools)           \
  MODULE(polar_reader, ecn)                    \
  MODULE(polar_reader, cactus)                 \
  MODULE(polar_reader, qblade)                 \
  MODULE(polar_reader, turbinesfoam)           \
  MODULE(polar_reader, flex)                   \
  MODULE(polar_reader, table)                  \
  MODULE(polar_reader, aerodyn13)              \
  MODULE(polar_reader, ccblade)

#define WAKELOOM_DECLARE(kind, name) \
  namespace modules::kind {          \
  Module name();                     \
  }
#define WAKELOOM_ADD(kind, name) registry.add(modules::kind::name());

namespace wakeloom {

WAKELOOM_BUILT_IN(WAKELOOM_DECLARE)

Registry built_in_modules() {
  Registry registry;
  WAKELOOM_BUILT_IN(WAKELOOM_ADD)
  return registry;
}

}  // namespace wakeloom
