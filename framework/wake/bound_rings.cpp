#include "framework/wake/coupling_site.hpp"

namespace wakeloom {
namespace {

std::optional<DragSheet> drag_sheet(const CouplingSite& site) {
  if (!site.params.near_wake.drag) return std::nullopt;
  return DragSheet(*site.body.pose, site.scene.fluid.density, site.layout.grid.cell_size);
}

class BoundRings final : public Coupling {
 public:
  explicit BoundRings(const CouplingSite& site)
      : near_(site.near_wakes.add(site.params, site.layout, site.body,
                                  {.in_flow = true,
                                   .handover_distance = site.layout.grid.cell_size * site.params.handover_distance(),
                                   .handover_age = site.params.near_wake.age,
                                   .drag = drag_sheet(site)})) {}

  void complete_induction(std::span<const Vec3> points, Induction& induction) override {
    near_.lattice().separate_newest(points, induction);
  }

  void shed(const Loading& loading) override { near_.shed(loading); }

 private:
  NearWake& near_;
};

}  // namespace

std::unique_ptr<Coupling> couple(const CouplingSite& site) {
  return site.body.model.body_force ? site.body.model.body_force(site) : std::make_unique<BoundRings>(site);
}

}  // namespace wakeloom
