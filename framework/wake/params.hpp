#pragma once

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/interfaces/boundary.hpp"
#include "framework/interfaces/filter.hpp"
#include "framework/interfaces/integrator.hpp"
#include "framework/interfaces/mapping.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/interfaces/sgs.hpp"
#include "framework/interfaces/stretching.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom {

struct DomainParams {
  std::optional<Vec3> min;
  std::optional<Vec3> max;
  std::optional<Vec3> cells;

  void declare(Schema& schema) {
    schema.add("min", min, {.default_value = "none", .unit = Unit::length, .help = "The box's lowest corner."});
    schema.add("max", max, {.default_value = "none", .unit = Unit::length, .help = "Its highest corner."});
    schema.add(
        "cells", cells,
        {.default_value = "none", .range = {1, 1e5}, .help = "Cubic cells along each axis, in place of cell_size."});
  }
};

struct NearWakeParams {
  double distance{};
  std::optional<double> age;
  double core_radius{};
  bool drag{};

  void declare(Schema& schema) {
    schema.add("distance", distance,
               {.default_value = "4",
                .range = {1, 100},
                .help = "Filaments become particles this many kernel radii from the volume that their blades sweep."});
    schema.add("age", age,
               {.default_value = "none",
                .unit = Unit::time,
                .range = not_negative,
                .help = "They do so at this age instead. With 0, only the last step's rings are filaments."});
    schema.add("core_radius", core_radius,
               {.default_value = "0.05", .range = {0, 2}, .help = "Of free filaments, over the chord that shed them."});
    schema.add(
        "drag", drag,
        {.default_value = "true", .help = "Whether the profile drag of the blades leaves a deficit in the wake."});
    schema.without_effect({"distance"}, [this] { return age.has_value(); }, "with an age");
  }
};

// The keys of a wake of particles.
struct ParticleParams {
  // What differs between such wakes. The text is YAML.
  struct Defaults {
    int cells_per_diameter;
    const char* kernel;
    const char* integrator;
    const char* stretching;
    bool sharp_in_turbulence = false;  // whether a turbulent inflow raises the order of the mapping
  };

  std::optional<double> cell_size;
  std::optional<double> length;
  double fade{};
  DomainParams domain;
  BoundaryParams boundaries;
  std::string grid;

  std::shared_ptr<Kernel> kernel;
  std::shared_ptr<Mapping> mapping;
  std::shared_ptr<Integrator> integrator;
  int difference_order = 4;
  std::shared_ptr<Stretching> stretching;
  std::shared_ptr<SubGridModel> sgs;
  std::optional<double> strain_limit;
  std::optional<int> remesh_interval;
  std::optional<double> remesh_strain;
  std::vector<Named<Filter>> filters;
  NearWakeParams near_wake;
  int cells_per_diameter{};
  static constexpr int farm_cells_per_diameter = 10;

  void declare(Schema& schema, const Defaults& defaults) {
    cells_per_diameter = defaults.cells_per_diameter;
    schema.add("cell_size", cell_size,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = fmt::format(
                    "auto is D/{}, or D/{} for a farm of discs, or a quarter of the thinnest initial vortex core "
                    "if that is less.",
                    cells_per_diameter, farm_cells_per_diameter)});
    schema.add(
        "length", length,
        {.default_value = "auto",
         .unit = Unit::length,
         .range = positive,
         .help =
             "Downstream from the last body. auto is 6 D and past all probes, or up to the end of a fixed domain."});
    schema.add("fade", fade,
               {.default_value = "0.15",
                .range = {0.01, 0.5},
                .help = "The share of the length, at its end, over which the vorticity fades out."});
    schema.add_group("domain", domain, "Fixes the box, which otherwise follows the vorticity.");
    schema.add_group("boundaries", boundaries, "Periodic axes, mirror planes and two-dimensional flow.");
    schema.add("grid", grid,
               {.default_value = "staggered",
                .words = {"staggered", "regular"},
                .help = "Nodes lie half a cell inside the faces of the domain and the boundaries, or on them."});

    schema.add_slot("kernel", kernel, {.default_value = defaults.kernel, .help = "Smooths the Green's function."});
    // Particles cross a shear layer by a small part of a cell between two remeshings. M4' then acts as a difference of
    // second order, which slows the growth of the layer's waves, and M6* as one of fourth order.
    schema.add_slot("mapping", mapping,
                    {.default_value = "m4_prime",
                     .help = defaults.sharp_in_turbulence
                                 ? "Between particles and mesh. In a turbulent inflow the default is m6_star."
                                 : "Between particles and mesh.",
                     .default_in_turbulence = defaults.sharp_in_turbulence ? "m6_star" : ""});
    schema.add_slot("integrator", integrator,
                    {.default_value = defaults.integrator,
                     .help = "Advances particles and filaments. In a farm of discs the default is midpoint.",
                     .default_in_farm = "midpoint"});
    schema.add(
        "strain_limit", strain_limit,
        {.default_value = "auto",
         .range = {0, 2, true},
         .help = "The automatic step times the largest velocity gradient. auto is the integrator's own, which keeps "
                 "vortex cores. A farm of discs has none, and takes 1.5 with an integrator of several stages."});
    schema.add_slot("stretching", stretching, {.default_value = defaults.stretching, .help = "The form of that term."});
    schema.add_slot("sgs", sgs, {.default_value = "rvm", .help = "The sub-grid model."});
    schema.add(
        "remesh_interval", remesh_interval,
        {.default_value = "auto",
         .range = {1, 1e9},
         .help = "In steps. auto waits until the particles have been strained, carried or diffused far enough."});
    schema.add("remesh_strain", remesh_strain,
               {.default_value = "auto",
                .range = {0, 10, true},
                .help = "The integral of the largest velocity gradient that is far enough. auto is 1, or 0.25 with a "
                        "mapping that keeps four moments."});
    schema.add_slots("filters", filters, Slot::Form::by_type,
                     {.default_value = "{reprojection: {}, magnitude: {}}",
                      .help = "Applied in this order when the particles are remeshed; {} turns them all off."});
    schema.add_group("near_wake", near_wake, "The sharp filaments between the blades and the particles.");
    schema.without_effect({"remesh_strain"}, [this] { return remesh_interval.has_value(); }, "with a remesh_interval");
  }

  // In cells. However sharp the kernel, the mapping blurs a filament about as much as the default one does.
  [[nodiscard]] double handover_distance() const { return near_wake.distance * std::max(1.5, kernel->smoothing()); }
};

struct LevelParams {
  std::optional<int> count;
  std::optional<double> fine_length{};

  void declare(Schema& schema) {
    schema.add("levels", count,
               {.default_value = "auto",
                .range = {1, 8},
                .help = "Nested meshes, each with cells twice as large as the last; cell_size is the finest. 1 is a "
                        "uniform mesh. auto coarsens as far as D/12, or D/16 in turbulence."});
    schema.add("fine_length", fine_length,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "How far behind each body the finest level reaches. Each other level reaches twice as far as "
                        "the last. auto is 1.5 D, and past any tip_vortices analysis."});
    schema.without_effect({"fine_length"}, [this] { return count == 1; }, "with one level");
  }
};

// With a velocity from a mesh.
struct MeshParams : ParticleParams {
  std::shared_ptr<Poisson> poisson;
  LevelParams levels;

  void declare(Schema& schema) {
    ParticleParams::declare(schema, {24, "gaussian", "rk3", "conservative", true});
    levels.declare(schema);
    schema.add_slot("poisson", poisson, {.default_value = "hockney", .help = "Finds the velocity from the vorticity."});
    schema.add("difference_order", difference_order,
               {.default_value = "4",
                .range = {.min = 2, .max = 8, .even = true},
                .help = "Of the finite differences for stretching, viscosity and divergence."});
  }

  [[nodiscard]] std::unique_ptr<PoissonSolver> solver(const Grid& mesh, const Boundaries& faces) const {
    try {
      return poisson->solver(*kernel, mesh.cell_size, faces);
    } catch (const InputError& error) {
      throw KeyError("wake.poisson", error.what());
    }
  }
};

}  // namespace wakeloom
