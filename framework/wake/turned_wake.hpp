#pragma once

#include "framework/interfaces/wake.hpp"

namespace wakeloom {

// The same wake, which works in axes whose x is the level unit vector `along`. Its callers keep the case's axes. The
// scene must have bodies, and no initial vortices.
std::shared_ptr<Wake> turned(std::shared_ptr<Wake> wake, const Vec3& along);

}  // namespace wakeloom
