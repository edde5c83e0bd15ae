cmake_minimum_required(VERSION 3.22)
project(plain_fftw LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(wakeloom REQUIRED)
add_library(plain_fftw MODULE plain_fftw.cpp)
target_link_libraries(plain_fftw PRIVATE wakeloom::framework)

find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
target_link_libraries(plain_fftw PRIVATE PkgConfig::FFTW)
