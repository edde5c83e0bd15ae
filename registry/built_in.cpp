#include "registry/registry.hpp"

// One line for each module: the function modules::KIND::NAME() in modules/KIND/NAME.cpp. The list is explicit because
// the linker drops modules that only register themselves.
#define WAKELOOM_BUILT_IN(MODULE)      \
  MODULE(wake, particle_mesh)          \
  MODULE(wake, filaments)              \
  MODULE(wake, prescribed)             \
  MODULE(wake, bem)                    \
  MODULE(poisson, hockney)             \
  MODULE(far_field, fastest)           \
  MODULE(far_field, direct)            \
  MODULE(far_field, treecode)          \
  MODULE(far_field, mlmic)             \
  MODULE(far_field, mesh)              \
  MODULE(kernel, gaussian)             \
  MODULE(kernel, low_order_algebraic)  \
  MODULE(kernel, high_order_algebraic) \
  MODULE(core, vatistas)               \
  MODULE(core, scully)                 \
  MODULE(core, lamb_oseen)             \
  MODULE(core, rankine)                \
  MODULE(mapping, m2)                  \
  MODULE(mapping, m4_prime)            \
  MODULE(integrator, euler)            \
  MODULE(integrator, ab2)              \
  MODULE(integrator, rk3)              \
  MODULE(integrator, abm4)             \
  MODULE(sgs, none)                    \
  MODULE(sgs, rvm)                     \
  MODULE(filter, magnitude)            \
  MODULE(filter, reprojection)         \
  MODULE(body, rotor)                  \
  MODULE(body, wing)                   \
  MODULE(lifting_body, lifting_line)   \
  MODULE(inflow, uniform)              \
  MODULE(vortex, ring)                 \
  MODULE(blade_reader, aerodyn)        \
  MODULE(blade_reader, table)          \
  MODULE(polar_reader, aerodyn)        \
  MODULE(polar_reader, table)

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
