#pragma once

#include <map>

#include "framework/blades/pose.hpp"
#include "framework/core/archive.hpp"
#include "modules/lifting_body/panel/strip_table.hpp"

namespace wakeloom::panels {

// The tables of a body's sections at a geometric sequence of Reynolds numbers, each computed when it is first needed.
// Level 0 is the first step's, so a steady blade needs only that. Equal sections share their tables.
class StripTables {
 public:
  // `conditions` has a Reynolds number of 0 for no boundary layer.
  StripTables(const Pose& pose, std::vector<Outline> outlines, const LayerConditions& conditions, bool rotation);

  [[nodiscard]] std::size_t families() const { return families_.size(); }

  // For each section's speed (m/s). The viscosity is in m^2/s.
  void choose(const Pose& pose, std::span<const double> speeds, double viscosity);
  [[nodiscard]] const BlendedPolar& polar(std::size_t section) const { return choices_[section].polar; }

  struct Reading {
    double polar_share = 1;
    SectionFlow flow{};  // unless that is 1
  };
  [[nodiscard]] Reading read(std::size_t section, double angle) const;

  void keep(Archive& archive) { archive("reference_conditions", anchors_); }

 private:
  struct Family {
    Outline outline;
    BlendedPolar given;
    std::size_t strip;
    std::map<int, std::shared_ptr<const StripTable>> levels{};
  };
  struct Anchor {
    double reynolds_number = 0;
    double spin = 0;
    double inverse_radius = 0;

    void keep(Archive& archive) {
      archive("reynolds_number", reynolds_number)("rotation", spin)("inverse_radius", inverse_radius);
    }
  };
  struct Choice {
    std::size_t family;
    std::array<const StripTable*, 2> tables{};
    BlendedPolar polar{};
  };

  LayerConditions conditions_;
  bool turning_;
  double aspect_ratio_;
  std::vector<Family> families_;
  std::vector<Anchor> anchors_;  // of each family, from the first step on
  std::vector<Choice> choices_;  // of each section
};

}  // namespace wakeloom::panels
