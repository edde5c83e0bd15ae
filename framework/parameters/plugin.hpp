#pragma once

#include <vector>

#include "framework/core/numbers.hpp"
#include "framework/parameters/headers_hash.hpp"  // written by the build
#include "framework/parameters/module.hpp"

// A plugin fits only the library with the same installed headers and precision. The library looks for this text in the
// plugin's file before it runs any of its code.
#define WAKELOOM_HEADERS_STAMP "Wakeloom plugin for the headers " WAKELOOM_HEADERS_HASH
#ifdef WAKELOOM_DOUBLE
#define WAKELOOM_PLUGIN_STAMP WAKELOOM_HEADERS_STAMP " in double precision"
#else
#define WAKELOOM_PLUGIN_STAMP WAKELOOM_HEADERS_STAMP " in single precision"
#endif

namespace wakeloom {

// What a plugin exports, under the name wakeloom_plugin.
struct Plugin {
  const char* stamp;
  std::vector<Module> (*modules)();
};

}  // namespace wakeloom

// Write this once in a plugin, outside any namespace, with what `describe` returns for each of its modules.
#define WAKELOOM_PLUGIN(...)                                                         \
  extern "C" [[gnu::visibility("default")]] const wakeloom::Plugin wakeloom_plugin { \
    WAKELOOM_PLUGIN_STAMP, [] { return std::vector<wakeloom::Module>{__VA_ARGS__}; } \
  }
