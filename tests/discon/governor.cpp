// A Bladed-style controller that holds a generator's speed by its torque. Like real ones, it has static state.
// Its input is the speed (rad/s), and then any of these, each with a value:
//   gain     scales the torque
//   pitches  a file with the pitch (rad) that it demands from t = 5 s on
//   brake    the time (s) from which it applies the shaft's brake
//   clock    the time (s) before which the computer's clock sets the pitch
//   record   a CSV file for the records that it is given
#include <algorithm>
#include <chrono>
#include <fstream>
#include <string>
#include <string_view>

namespace {

struct Settings {
  float target = 0;
  float gain = 1;
  float late_pitch = 0;
  float brake = 1e30F;
  float clock = 0;
  std::ofstream record;

  bool read(const char* path) {
    std::ifstream input(path);
    if (!(input >> target)) return false;
    for (std::string key, value; input >> key >> value;) {
      if (key == "gain") gain = std::stof(value);
      if (key == "brake") brake = std::stof(value);
      if (key == "clock") clock = std::stof(value);
      if (key == "pitches") std::ifstream(value) >> late_pitch;
      if (key == "record") record.open(value);
    }
    return true;
  }
};

void write_row(std::ofstream& file, const float* records) {
  for (int number = 1; number <= 1018; number = number == 170 ? 1000 : number + 1) {
    records == nullptr ? file << number : file << records[number - 1];
    file << (number < 1018 ? ',' : '\n');
  }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" __attribute__((visibility("default"))) void DISCON(float* records, int* failure, const char* input,
                                                              char* /*log*/, char* message) {
  static Settings settings;
  static float integral = 0;  // N m
  if (records[0] == 0 && !settings.read(input)) {
    *failure = -1;
    *std::ranges::copy(std::string_view("no speed in the file"), message).out = 0;
    return;
  }
  if (records[0] == 0) write_row(settings.record, nullptr);
  if (records[0] < 0) return settings.record.close();
  if (settings.record.is_open()) write_row(settings.record, records);

  const float time = records[1];
  const float error = records[19] - settings.target;
  integral += 40 * error * records[2];
  const bool brakes = time >= settings.brake;
  records[35] = brakes ? 1 : 0;
  records[46] = brakes ? 0 : settings.gain * (integral + 60 * error);
  records[44] = time > 5 ? settings.late_pitch : 0;
  if (time < settings.clock)
    records[44] = 1e-8F * static_cast<float>(std::chrono::steady_clock::now().time_since_epoch().count() % 1000003);
}
