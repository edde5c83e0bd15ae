#include "registry/stepping/external.hpp"

namespace wakeloom {
namespace {

struct ExternalControllerParams {
  std::shared_ptr<ExternalInputs> inputs;
  double torque{};
  double interval{};
  double actuator_frequency{};

  void declare(Schema& schema) {
    schema.add(
        "torque", torque,
        {.default_value = "0", .help = "The generator's in N m at the rotor's speed, until the program sets it."});
    schema.add("interval", interval,
               {.default_value = "0.025",
                .unit = Unit::time,
                .range = {1e-5, 10},
                .help = "The longest sub-step, after which a new demand acts."});
    schema.add("actuator_frequency", actuator_frequency,
               {.default_value = "1", .range = positive, .help = "In Hz, with which the blades follow the pitch."});
  }
};

class ExternalController final : public Controller {
 public:
  explicit ExternalController(ExternalControllerParams params) : params_(std::move(params)) {}

  [[nodiscard]] std::optional<ControllerTraits> traits() const override {
    return ControllerTraits{
        .interval = params_.interval, .actuator_frequency = params_.actuator_frequency, .senses_wind = false};
  }

  void start(const Plant& plant, const Sensors& sensors, Demands& demands) override {
    wanted_ = &params_.inputs->controllers[plant.name];
    *wanted_ = {params_.torque, demands.pitch.front()};
    update(sensors, demands);
  }

  void update(const Sensors& /*sensors*/, Demands& demands) override {
    demands.generator_torque = wanted_->torque;
    std::ranges::fill(demands.pitch, wanted_->pitch);
  }

  void keep(Archive& archive) override { archive("torque", wanted_->torque)("pitch", wanted_->pitch); }

 private:
  ExternalControllerParams params_;
  ExternalDemands* wanted_ = nullptr;
};

struct ExternalFarmParams {
  std::shared_ptr<ExternalInputs> inputs;
  bool limits_power{};

  void declare(Schema& schema) {
    schema.add("limits_power", limits_power,
               {.default_value = "false", .help = "Whether the program may set the turbines' power too."});
  }
};

class ExternalFarmControl final : public FarmControl {
 public:
  explicit ExternalFarmControl(ExternalFarmParams params) : params_(std::move(params)) {}

  FarmControlTraits attach(std::span<const FarmMember> turbines) override {
    for (const FarmMember& turbine : turbines) {
      wanted_.push_back(&params_.inputs->farm[turbine.state->name]);
      *wanted_.back() = {.limits_power = params_.limits_power};
    }
    return {.limits_power = params_.limits_power};
  }

  void update(double /*time*/, std::span<const FarmMember> /*turbines*/, std::span<SetPoints> set_points) override {
    for (std::size_t index = 0; index < wanted_.size(); ++index)
      set_points[index] = {.yaw = wanted_[index]->yaw, .power = wanted_[index]->power};
  }

  void keep(Archive& archive) override {
    for (std::size_t index = 0; index < wanted_.size(); ++index) {
      archive.group(std::to_string(index),
                    [&](Archive& own) { own("yaw", wanted_[index]->yaw)("power", wanted_[index]->power); });
    }
  }

 private:
  ExternalFarmParams params_;
  std::vector<ExternalSetPoints*> wanted_;
};

template <class Interface, class Implementation, class Params>
Module describe_external(const std::shared_ptr<ExternalInputs>& inputs) {
  return {Interface::kind, "external", "Follows the program that steps the simulation.", [inputs] {
            const auto params = std::make_shared<Params>(Params{inputs});
            Blueprint result;
            params->declare(result.schema);
            result.build = [params] { return std::shared_ptr<Interface>(std::make_shared<Implementation>(*params)); };
            return result;
          }};
}

}  // namespace

std::vector<Module> external_modules(const std::shared_ptr<ExternalInputs>& inputs) {
  return {describe_external<Controller, ExternalController, ExternalControllerParams>(inputs),
          describe_external<FarmControl, ExternalFarmControl, ExternalFarmParams>(inputs)};
}

}  // namespace wakeloom
