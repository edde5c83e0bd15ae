#pragma once

#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom {

// Rises whenever a plugin that is already built would no longer fit the headers.
inline constexpr int interface_version = 2;

// What a plugin exports, under the name wakeloom_plugin. The first two members never change their place.
struct Plugin {
  int version;
  int real_bytes;
  std::vector<Module> (*modules)();
};

}  // namespace wakeloom

// Write this once in a plugin, outside any namespace, with what `describe` returns for each of its modules.
#define WAKELOOM_PLUGIN(...)                                                                                       \
  extern "C" [[gnu::visibility("default")]] const wakeloom::Plugin wakeloom_plugin {                               \
    wakeloom::interface_version, sizeof(wakeloom::Real), [] { return std::vector<wakeloom::Module>{__VA_ARGS__}; } \
  }
