#pragma once

#include <map>

#include "framework/interfaces/controller.hpp"
#include "framework/interfaces/farm_control.hpp"
#include "framework/parameters/module.hpp"

// The modules named `external`, which pass on what the program that steps a simulation has set.
namespace wakeloom {

struct ExternalDemands {
  double torque = 0;  // N m
  double pitch = 0;   // rad
};

struct ExternalSetPoints {
  bool limits_power = false;
  double yaw = 0;           // rad
  double power = infinity;  // W
};

// By the turbines' names. The modules make the entries, and keep them in saved states.
struct ExternalInputs {
  std::map<std::string, ExternalDemands> controllers;
  std::map<std::string, ExternalSetPoints> farm;
};

std::vector<Module> external_modules(const std::shared_ptr<ExternalInputs>& inputs);

}  // namespace wakeloom
