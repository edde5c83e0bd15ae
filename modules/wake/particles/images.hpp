#pragma once

#include "framework/particles/sources.hpp"
#include "framework/wake/layout.hpp"

namespace wakeloom::modules::wake {

// The copies of the flow that its boundaries stand for. Positions are relative to the grid's origin.
class Images {
 public:
  struct Copy {
    Point shift;
    Point flip;  // 1 or -1 along each axis
    Point sign;  // of each component of the vorticity

    [[nodiscard]] Point position(const Point& original) const {
      return {shift[0] + flip[0] * original[0], shift[1] + flip[1] * original[1], shift[2] + flip[2] * original[2]};
    }
    [[nodiscard]] Point strength(const Point& original) const {
      return {sign[0] * original[0], sign[1] * original[1], sign[2] * original[2]};
    }
  };

  // Throws KeyError for boundaries that would need too many.
  Images(const Layout& layout, int periods);

  // Without the flow itself.
  [[nodiscard]] const std::vector<Copy>& copies() const { return copies_; }

  // Brings a position back across periodic faces.
  [[nodiscard]] Point wrapped(const Vec3& position) const;

  // Whether a position is beyond an antisymmetric plane, where vorticity has left the flow.
  [[nodiscard]] bool departed(const Vec3& position) const;

  // Appends the copies of all the sources.
  void mirror(std::vector<Source>& sources) const;

 private:
  const Layout& layout_;
  std::vector<Copy> copies_;
};

}  // namespace wakeloom::modules::wake
