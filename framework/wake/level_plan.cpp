#include "framework/wake/level_plan.hpp"

#include <fmt/format.h>

#include <numeric>

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

// A ball, or a point.
struct Held {
  Vec3 centre;
  double along = 0;  // m, its reach to each side along the wake
  double aside = 0;
};

std::vector<Held> held_by(const PatchPlan& patch, const Scene& scene, const Vec3& direction) {
  std::vector<Held> held;
  for (const std::size_t index : patch.bodies) {
    const WakeSource& body = scene.bodies[index];
    const SweptVolume& volume = body.pose->volume;
    const double facing = std::abs(dot(volume.axis, direction));
    held.push_back({volume.centre, volume.half_length * facing + volume.radius * norm(across(volume.axis, direction)),
                    std::hypot(volume.radius, volume.half_length)});
    for (const DragStrip& strip : body.drag_strips ? body.drag_strips() : std::vector<DragStrip>())
      held.insert(held.end(), {{strip.from}, {strip.to}});
  }
  for (const Vortex* vortex : patch.bodies.empty() ? scene.vortices : std::vector<const Vortex*>()) {
    const Vec3 half = (vortex->bounds().max - vortex->bounds().min) / 2;
    held.push_back({vortex->bounds().min + half,
                    std::abs(half.x * direction.x) + std::abs(half.y * direction.y) + std::abs(half.z * direction.z),
                    norm(half)});
  }
  return held;
}

std::vector<PatchPlan> finest_patches(const LevelParams& params, const Scene& scene, const Layout& layout) {
  // The coarser level has to resolve the flow of a body, where it takes over.
  const double least = 1.5 * blend_cells * layout.grid.cell_size;
  if (scene.bodies.empty()) return {{{}, params.fine_length.value_or(0), 0, params.fine_length.value_or(0)}};
  std::vector<PatchPlan> patches;
  for (std::size_t body = 0; body < scene.bodies.size(); ++body) {
    const double diameter = scene.bodies[body].traits->diameter;
    const double behind = params.fine_length.value_or(
        std::max({1.5 * diameter, least, scene.site->farthest_behind(body, scene.fine_probes)}));
    const double ahead = scene.site->hovers() ? behind : 0.75 * diameter;
    patches.push_back({{body}, std::max(ahead, least), std::max(0.5 * diameter, least), behind});
  }
  return patches;
}

// The finer patch's blend and buffer lie where this one has the whole of the flow.
PatchPlan around(PatchPlan patch, double finer_cell_size) {
  const double margin = (blend_cells + buffer_cells) * finer_cell_size;
  patch.ahead += margin;
  patch.aside += margin;
  patch.behind += std::max(patch.behind, margin);
  return patch;
}

void merge_neighbours(const Scene& scene, const Layout& layout, std::vector<PatchPlan>& patches) {
  const auto zone = [&](const PatchPlan& patch) { return patch.zone(scene, layout.grid, layout.wake_direction()); };
  for (std::size_t second = 1; second < patches.size(); ++second) {
    const PatchPlan other = patches[second];
    const auto earlier = std::span(patches).first(second);
    const auto met =
        std::ranges::find_if(earlier, [&](const PatchPlan& own) { return zones_meet(zone(own), zone(other)); });
    if (met == earlier.end()) continue;
    met->bodies.insert(met->bodies.end(), other.bodies.begin(), other.bodies.end());
    std::ranges::sort(met->bodies);
    *met = {met->bodies, std::max(met->ahead, other.ahead), std::max(met->aside, other.aside),
            std::max(met->behind, other.behind)};
    patches.erase(patches.begin() + static_cast<Index>(second));
    second = 0;  // the larger zone may meet others
  }
}

// Why the scene cannot have levels; empty if it can.
std::string against_levels(const Scene& scene) {
  if (scene.wants_modes) return "output.modes need a uniform mesh";
  const auto endless = [](const Vortex* vortex) {
    return vortex->bounds().endless(0) || vortex->bounds().endless(1) || vortex->bounds().endless(2);
  };
  if (std::ranges::any_of(scene.vortices, endless)) return "an initial vortex without an end needs a uniform mesh";
  return "";
}

// Vorticity that lingers, or that the case lays out by hand, has no young part to single out.
int automatic_levels(const Scene& scene, const Layout& layout) {
  if (scene.bodies.empty() || !scene.vortices.empty() || scene.site->hovers() || !against_levels(scene).empty())
    return 1;
  // Larger cells delay a wake's recovery.
  const double coarsest = scene.site->resolved_diameter() / (scene.inflow->turbulent() ? 16 : 12);
  return 1 + std::max(0, static_cast<int>(std::floor(std::log2(1.01 * coarsest / layout.grid.cell_size))));
}

// Their zones might come to meet.
bool rearranges(const Scene& scene) {
  return scene.inflow->table() || std::ranges::any_of(scene.bodies, [&](const WakeSource& body) {
           return body.traits->towing != scene.bodies.front().traits->towing;
         });
}

}  // namespace

OutflowZone PatchPlan::zone(const Scene& scene, const Grid& grid, const Vec3& direction) const {
  if (std::isinf(behind)) return {};
  const std::vector<Held> held = held_by(*this, scene, direction);
  const double blend = blend_cells * grid.cell_size;
  OutflowZone zone{direction, infinity, -infinity, blend, {}, 0};
  for (const Held& part : held) zone.middle += (part.centre - grid.origin) / static_cast<double>(held.size());
  for (const Held& part : held) {
    const Vec3 centre = part.centre - grid.origin;
    zone.begin = std::min(zone.begin, dot(centre, direction) - part.along - ahead - blend);
    zone.end = std::max(zone.end, dot(centre, direction) + part.along + behind + blend);
    zone.radius = std::max(zone.radius, norm(across(centre - zone.middle, direction)) + part.aside + aside + blend);
  }
  return zone;
}

bool zones_meet(const OutflowZone& a, const OutflowZone& b) {
  return a.begin < b.end && b.begin < a.end && norm(across(a.middle - b.middle, a.direction)) < a.radius + b.radius;
}

std::vector<LevelPlan> plan_levels(const LevelParams& params, const Scene& scene, const Layout& finest) {
  const int wanted = params.count ? *params.count : automatic_levels(scene, finest);
  std::vector<LevelPlan> levels{{finest, {}}};
  std::string obstacle = against_levels(scene);
  std::vector<PatchPlan> patches = wanted > 1 ? finest_patches(params, scene, finest) : std::vector<PatchPlan>();
  while (std::ssize(levels) < wanted && obstacle.empty()) {
    const Layout layout = levels.back().layout;
    const std::optional<Layout> coarser = coarsened(layout);
    merge_neighbours(scene, layout, patches);
    // An automatic level has to save more than it costs.
    const double room = (params.count ? 0 : 3 * blend_cells) * layout.grid.cell_size;
    const auto in_outflow = [&](const PatchPlan& patch) {
      return layout.outflow && patch.zone(scene, layout.grid, layout.wake_direction()).end + room >
                                   layout.outflow->end - layout.outflow->length;
    };
    if (!coarser) {
      obstacle = "each coarser level needs an even number of cells between two faces, and at least eight";
    } else if (std::ranges::any_of(patches, in_outflow)) {
      obstacle =
          "the next coarser level would start only where the wake ends; raise wake.length, or lower wake.fine_length";
    } else if (!params.count && patches.size() > 1 && rearranges(scene)) {
      break;
    } else {
      levels.back().patches = patches;
      for (PatchPlan& patch : patches) patch = around(patch, layout.grid.cell_size);
      levels.push_back({*coarser, {}});
    }
  }
  if (params.count && std::ssize(levels) < wanted)
    throw KeyError("wake.levels", fmt::format("this case allows at most {}: {}", levels.size(), obstacle));
  if (params.fine_length && levels.size() == 1)
    throw KeyError("wake.fine_length", "has no effect, since this case gets one level; give wake.levels, or remove it");

  PatchPlan& whole = levels.back().patches.emplace_back();
  whole.bodies.resize(scene.bodies.size());
  std::iota(whole.bodies.begin(), whole.bodies.end(), 0);
  for (std::size_t level = 0; level + 1 < levels.size(); ++level) {
    for (PatchPlan& patch : levels[level].patches) {
      while (!std::ranges::includes(levels[level + 1].patches[patch.parent].bodies, patch.bodies)) ++patch.parent;
    }
  }
  return levels;
}

}  // namespace wakeloom
