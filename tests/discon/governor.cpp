// A Bladed-style controller that holds a generator's speed by its torque. Like real ones, it has static state.
#include <algorithm>
#include <fstream>
#include <string_view>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" __attribute__((visibility("default"))) void DISCON(float* records, int* failure, const char* input,
                                                              char* /*log*/, char* message) {
  static float target = 0;    // rad/s
  static float integral = 0;  // N m
  if (records[0] == 0 && !(std::ifstream(input) >> target)) {
    *failure = -1;
    *std::ranges::copy(std::string_view("no speed in the file"), message).out = 0;
    return;
  }
  const float error = records[19] - target;
  integral += 40 * error * records[2];
  records[46] = integral + 60 * error;
}
