#pragma once

#include <memory>

#include "framework/panels/section_flow.hpp"

namespace wakeloom::panels {

// Beyond this thickness over the chord, a boundary layer is no model of the flow.
inline constexpr double thickest_section = 0.45;

// One section's plane flows at one Reynolds number, a degree apart, and its given polar where they end.
class StripTable {
 public:
  // Throws Diverged if it has neither.
  StripTable(const Outline& outline, const LayerConditions& conditions, const BlendedPolar& given,
             double reynolds_number, double aspect_ratio);

  [[nodiscard]] const std::shared_ptr<const Polar>& polar() const { return polar_; }
  // How much of that is the given polar, or an extension, at this angle (rad).
  [[nodiscard]] double polar_share(double angle) const;
  // Between the two nearest flows. The share must be below 1.
  [[nodiscard]] SectionFlow at(double angle) const;

 private:
  std::vector<SectionFlow> flows_;
  std::shared_ptr<const Polar> polar_;
};

// Part of the way from one flow to another.
SectionFlow blended(const SectionFlow& first, const SectionFlow& second, double share);

// Between the two nearest nodes.
SectionFlow::Node node_at(const SectionFlow& flow, double place);

}  // namespace wakeloom::panels
