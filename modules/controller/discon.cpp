#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"
#include "framework/interfaces/controller.hpp"
#include "framework/parameters/module.hpp"
#include "modules/controller/discon_library.hpp"
#include "modules/controller/discon_records.hpp"
#include "modules/controller/named_files.hpp"

namespace wakeloom::modules::controller {
namespace {

struct DisconParams {
  std::filesystem::path library;
  std::filesystem::path input;
  std::string procedure;
  std::string log;
  double interval{};
  bool individual_pitch{};
  bool yaw_control{};
  double actuator_frequency{};
  double generator_efficiency{};
  std::optional<double> brake_torque;
  DisconConstants constants;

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
    schema.add("yaw_control", yaw_control,
               {.default_value = "true", .help = "Whether the nacelle follows the demanded yaw rate."});
    schema.add("actuator_frequency", actuator_frequency,
               {.default_value = "2",
                .range = {0.01, 1000},
                .help = "In Hz, with which the blades follow the demanded pitch."});
    schema.add("generator_efficiency", generator_efficiency,
               {.default_value = "1",
                .range = {0.1, 1},
                .help = "For the electrical power; give the one that the library assumes."});
    schema.add(
        "brake_torque", brake_torque,
        {.default_value = "none",
         .range = not_negative,
         .help = "In N m on the generator's shaft. Without it, a library that applies the brake stops the run."});
    schema.add_group("constants", constants, "Records that some libraries read in place of a file; ROSCO reads none.");
  }
};

// The library's state is out of reach. So the checkpoint stores its inputs, and a restart replays them to a fresh copy.
class Discon final : public Controller {
 public:
  explicit Discon(DisconParams params) : params_(std::move(params)), named_files_(params_.input) {
    for (const auto& path : {params_.library, params_.input}) {
      if (!std::filesystem::is_regular_file(path)) continue;
      const std::array sum{checksum(path, 0, std::filesystem::file_size(path)).value_or(0)};
      InputLedger::note(std::as_bytes(std::span(sum)));
    }
    if (params_.constants.table_speeds.size() != params_.constants.table_torques.size())
      throw KeyError("constants.table_torques", "needs a value for each of table_speeds");
    if (params_.constants.table_speeds.size() > DisconConstants::longest_table)
      throw KeyError("constants.table_speeds", fmt::format("has room for {} values", DisconConstants::longest_table));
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
    inputs_.push_back(discon_readings(plant_, sensors, params_.generator_efficiency, params_.constants.north));
    call(inputs_.back(), inputs_.size() == 1);
    const double to_rotor = plant_.gear_ratio / plant_.gearbox_efficiency;
    demands.generator_torque = record(35) == 0 ? 0 : record(47) * to_rotor;
    demands.brake_torque = brake_torque() * to_rotor;
    demands.yaw_rate = params_.yaw_control ? record(48) : 0;
    for (std::size_t blade = 0; blade < demands.pitch.size(); ++blade)
      demands.pitch[blade] = record(params_.individual_pitch ? 42 + blade : 45);
    if (params_.yaw_control && record(102) == 4)
      throw Diverged("the controller's library demands a yaw torque, and the yaw is stiff; let it demand a yaw rate");
  }

  void keep(Archive& archive) override {
    const auto last_demands = [this] { return std::array{record(42), record(45), record(47)}; };
    auto saved_demands = last_demands();
    std::uint32_t saved_checksum = demands_checksum_;
    const bool has_checksum = archive.has("demands_checksum");
    archive("inputs", inputs_)("last_demands", saved_demands);
    archive.if_present("demands_checksum", saved_checksum).if_present("named_files", named_files_);
    if (!archive.restores()) return;
    stop();
    load();
    for (std::size_t index = 0; index < inputs_.size(); ++index) call(inputs_[index], index == 0);
    if (has_checksum ? saved_checksum == demands_checksum_ : saved_demands == last_demands()) return;
    throw InputError(
        fmt::format("{}: the controller's library did not repeat its demands from the same inputs, so the run cannot "
                    "be continued; a file that it reads has changed, or it reads a clock, random numbers or a network. "
                    "Undo that, or start a new run without --restart",
                    plant_.name));
  }

 private:
  // Counted from 1, as in Bladed's manual.
  float& record(std::size_t number) { return records_[number - 1]; }

  // N m, on the generator's shaft.
  double brake_torque() {
    if (record(36) == 16) return std::abs(record(107));
    if (record(36) == 0) return 0;
    if (params_.brake_torque) return *params_.brake_torque;
    throw Diverged("the controller's library applies the shaft's brake; give controller.brake_torque, or 0 for none");
  }

  void load() {
    library_ = std::make_unique<DisconLibrary>(params_.library, params_.procedure, params_.input, params_.log);
    records_.assign(3300, 0);  // as many as OpenFAST offers
    record(35) = 1;            // the generator is connected
    demands_checksum_ = 0;
  }

  void call(const DisconReadings& readings, bool first) {
    for (std::size_t index = 0; index < readings.size(); ++index)
      record(discon_sensor_records[index]) = readings[index];
    params_.constants.fill(plant_, records_);
    record(1) = first ? 0 : 1;
    record(3) = static_cast<float>(params_.interval);
    record(11) = record(first ? 4 : (params_.individual_pitch ? 42 : 45));  // the last demanded pitch
    record(28) = params_.individual_pitch ? 1 : 0;
    const auto [failure, message] = library_->call(records_);
    running_ = failure >= 0;
    if (failure < 0) throw Diverged("the controller's library stopped: " + message);
    if (failure > 0 && !message.empty()) {
      plant_.log->warn(plant_.name + ".controller.message",
                       fmt::format("{}: the controller's library says: {}", plant_.name, message));
    }
    const std::array demands{record(35), record(36), record(42), record(43), record(44),
                             record(45), record(47), record(48), record(107)};
    demands_checksum_ = checksum(std::as_bytes(std::span(demands)), demands_checksum_);
  }

  void stop() {
    if (!std::exchange(running_, false)) return;
    record(1) = -1;
    library_->call(records_);
  }

  DisconParams params_;
  NamedFiles named_files_;
  Plant plant_;
  std::unique_ptr<DisconLibrary> library_;
  std::vector<float> records_;
  std::vector<DisconReadings> inputs_;  // of each call
  std::uint32_t demands_checksum_ = 0;  // of all calls
  bool running_ = false;
};

}  // namespace

Module discon() {
  return describe<Controller, Discon, DisconParams>(
      "discon", "A Bladed-style library such as ROSCO, with a copy for each turbine.");
}

}  // namespace wakeloom::modules::controller
