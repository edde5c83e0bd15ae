cmake_minimum_required(VERSION 3.22)
project(wakeloom VERSION 0.1.0 LANGUAGES C CXX) # FindHDF5 needs C

option(WAKELOOM_DOUBLE "Store the wake in double precision" OFF)
option(WAKELOOM_TESTS "Build the tests and the benchmark" ON)
option(WAKELOOM_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER "")
endif()

find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED CONFIG)
find_package(TBB 2021 REQUIRED CONFIG)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(fmt REQUIRED CONFIG)
find_package(nlohmann_json REQUIRED CONFIG)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-cpp)

# None of these flags reorders arithmetic or drops NaN: they only let loops with sqrt and floor become vector code.
add_compile_options(-fopenmp-simd -fno-math-errno -fno-trapping-math -ffp-contract=fast)
add_compile_options(-Wall -Wextra -Wconversion -Wno-sign-conversion $<$<BOOL:${WAKELOOM_WERROR}>:-Werror>)

file(GLOB_RECURSE framework_sources CONFIGURE_DEPENDS framework/*.cpp)
add_library(wakeloom_framework STATIC ${framework_sources})
target_include_directories(wakeloom_framework PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(wakeloom_framework PUBLIC $<$<BOOL:${WAKELOOM_DOUBLE}>:WAKELOOM_DOUBLE>)
target_link_libraries(wakeloom_framework
  PUBLIC Boost::headers fmt::fmt TBB::tbb
  PRIVATE HDF5::HDF5 nlohmann_json::nlohmann_json PkgConfig::HIGHWAY)

# On x86 GCC otherwise leaves the two pairs of an unrolled loop one after the other.
set_source_files_properties(framework/summation/pairs.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fschedule-insns>")

file(GLOB_RECURSE module_sources CONFIGURE_DEPENDS modules/*.cpp)
add_library(wakeloom_modules STATIC ${module_sources})
target_link_libraries(wakeloom_modules PUBLIC wakeloom_framework PRIVATE Eigen3::Eigen PkgConfig::FFTW PkgConfig::HIGHWAY)

file(GLOB_RECURSE registry_sources CONFIGURE_DEPENDS registry/*.cpp)
list(FILTER registry_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(wakeloom_registry STATIC ${registry_sources})
target_compile_definitions(wakeloom_registry PRIVATE WAKELOOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(wakeloom_registry
  PUBLIC wakeloom_modules
  PRIVATE Boost::program_options nlohmann_json::nlohmann_json PkgConfig::YAML)

add_executable(wakeloom registry/commands/main.cpp)
target_link_libraries(wakeloom PRIVATE wakeloom_registry)

if(WAKELOOM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
