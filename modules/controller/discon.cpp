#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"
#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"
#include "modules/controller/discon_library.hpp"

namespace wakeloom::modules::controller {
namespace {

struct DisconParams {
  std::filesystem::path library;
  std::filesystem::path input;
  std::string procedure;
  std::string log;
  double interval{};
  bool individual_pitch{};
  double actuator_frequency{};
  double generator_efficiency{};

  void declare(Schema& schema) {
    schema.add("library", library,
               {.help = "A shared library such as ROSCO's libdiscon.so. Its code runs with your rights."});
    schema.add("input", input, {.default_value = "none", .help = "Its own file of parameters, such as DISCON.IN."});
    schema.add("procedure", procedure, {.default_value = "DISCON", .help = "The function to call."});
    schema.add(
        "log", log,
        {.default_value = "''",
         .help = "The stem of the files that it writes, from the working folder. Without one they are not kept."});
    schema.add("interval", interval,
               {.default_value = "0.02", .unit = Unit::time, .range = {1e-5, 1}, .help = "Between calls."});
    schema.add("individual_pitch", individual_pitch,
               {.default_value = "false", .help = "Whether each blade follows a demand of its own."});
    schema.add("actuator_frequency", actuator_frequency,
               {.default_value = "2",
                .range = {0.01, 1000},
                .help = "In Hz, with which the blades follow the demanded pitch."});
    schema.add("generator_efficiency", generator_efficiency,
               {.default_value = "1",
                .range = {0.1, 1},
                .help = "For the electrical power; give the one that the library assumes."});
  }
};

// The library's state is out of reach. So all that it was told is kept, and a restart tells a fresh copy the same.
class Discon final : public Controller {
 public:
  explicit Discon(DisconParams params) : params_(std::move(params)) {
    for (const auto& path : {params_.library, params_.input}) {
      if (!std::filesystem::is_regular_file(path)) continue;
      const std::array sum{checksum(path, 0, std::filesystem::file_size(path)).value_or(0)};
      InputLedger::note(std::as_bytes(std::span(sum)));
    }
  }
  Discon(const Discon&) = delete;
  Discon& operator=(const Discon&) = delete;
  ~Discon() override { stop(); }

  [[nodiscard]] std::optional<ControllerTraits> traits() const override {
    return ControllerTraits{params_.interval, params_.actuator_frequency, params_.generator_efficiency};
  }

  void start(const Plant& plant, const Sensors& sensors, Demands& demands) override {
    if (!plant.gear_ratio_known)
      throw KeyError("",
                     "the library works at the generator's speed, and the turbine's file has no gear ratio; give "
                     "structure.gear_ratio");
    if (plant.blades > 3 && params_.individual_pitch)
      throw KeyError("individual_pitch", "the interface has room for three blades; turn this off");
    plant_ = plant;
    load();
    try {
      update(sensors, demands);
    } catch (const Diverged& error) {
      throw KeyError(params_.input.empty() ? "library" : "input", error.what());
    }
  }

  void update(const Sensors& sensors, Demands& demands) override {
    told_.push_back(readings(sensors));
    tell(told_.back(), told_.size() == 1);
    demands.generator_torque = record(35) == 0 ? 0 : record(47) * plant_.gear_ratio / plant_.gearbox_efficiency;
    demands.yaw_rate = record(48);
    for (std::size_t blade = 0; blade < demands.pitch.size(); ++blade)
      demands.pitch[blade] = record(params_.individual_pitch ? 42 + blade : 45);
    if (record(36) != 0) warn("brake", "the controller applies the shaft's brake, which is not modelled");
  }

  void keep(Archive& archive) override {
    std::array answers{record(42), record(45), record(47)};
    archive(told_, answers);
    if (!archive.restores()) return;
    stop();
    load();
    for (std::size_t call = 0; call < told_.size(); ++call) tell(told_[call], call == 0);
    if (answers != std::array{record(42), record(45), record(47)}) {
      warn("restart",
           "the controller's library did not repeat its demands from the same inputs, so the restart has a jolt");
    }
  }

 private:
  // The records that change, counted from 1 as in Bladed's manual.
  static constexpr std::array<std::size_t, 19> changing{2,  4,  33, 34, 14, 15, 20, 21, 23, 24,
                                                        27, 30, 31, 32, 37, 53, 54, 60, 83};
  using Readings = std::array<float, changing.size()>;

  float& record(std::size_t number) { return records_[number - 1]; }

  void warn(const std::string& topic, const std::string& message) const {
    plant_.log->warn(fmt::format("{}.controller.{}", plant_.name, topic), fmt::format("{}: {}", plant_.name, message));
  }

  [[nodiscard]] Readings readings(const Sensors& now) const {
    const auto of_blade = [](const std::vector<double>& values, std::size_t blade) {
      return blade < values.size() ? values[blade] : 0;
    };
    const double power = now.generator_torque * now.generator_speed;
    const std::array<double, changing.size()> values{
        now.time,
        of_blade(now.pitch, 0),
        of_blade(now.pitch, 1),
        of_blade(now.pitch, 2),
        power,
        power * plant_.gearbox_efficiency * params_.generator_efficiency,
        now.generator_speed * plant_.gear_ratio,
        now.rotor_speed,
        now.generator_torque * plant_.gearbox_efficiency / plant_.gear_ratio,
        std::remainder(std::atan2(now.wind.y, now.wind.x) - now.yaw, 2 * pi),
        std::hypot(now.wind.x, now.wind.y),
        of_blade(now.root_moments, 0),
        of_blade(now.root_moments, 1),
        of_blade(now.root_moments, 2),
        now.yaw,
        now.top_acceleration.x,
        now.top_acceleration.y,
        now.azimuth - 2 * pi * std::floor(now.azimuth / (2 * pi)),
        now.nodding};
    Readings rounded;
    std::ranges::transform(values, rounded.begin(), [](double value) { return static_cast<float>(value); });
    return rounded;
  }

  void load() {
    library_ = std::make_unique<DisconLibrary>(params_.library, params_.procedure, params_.input, params_.log);
    records_.assign(3300, 0);  // as many as OpenFAST offers
    record(35) = 1;            // the generator is connected
  }

  void tell(const Readings& readings, bool first) {
    for (std::size_t index = 0; index < changing.size(); ++index) record(changing[index]) = readings[index];
    record(1) = first ? 0 : 1;
    record(3) = static_cast<float>(params_.interval);
    record(28) = params_.individual_pitch ? 1 : 0;
    record(61) = static_cast<float>(plant_.blades);
    record(129) = static_cast<float>(records_.size());
    const auto [failure, message] = library_->call(records_);
    running_ = failure >= 0;
    if (failure < 0) throw Diverged("the controller's library stopped: " + message);
    if (failure > 0 && !message.empty()) warn("message", "the controller's library says: " + message);
  }

  void stop() {
    if (!std::exchange(running_, false)) return;
    record(1) = -1;
    library_->call(records_);
  }

  DisconParams params_;
  Plant plant_;
  std::unique_ptr<DisconLibrary> library_;
  std::vector<float> records_;
  std::vector<Readings> told_;
  bool running_ = false;
};

}  // namespace

Module discon() {
  return describe<Controller, Discon, DisconParams>(
      "discon", "A Bladed-style library such as ROSCO, with a copy for each turbine.");
}

}  // namespace wakeloom::modules::controller
