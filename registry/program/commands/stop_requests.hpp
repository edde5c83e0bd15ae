#pragma once

#include <array>
#include <atomic>
#include <csignal>

namespace wakeloom::commands {

// While it lives, SIGINT and SIGTERM only ask for a stop.
class StopRequests {
 public:
  StopRequests() {
    received = 0;
    struct sigaction action{};
    action.sa_handler = [](int signal) { received = signal; };
    action.sa_flags = SA_RESTART;
    for (std::size_t index = 0; index < signals.size(); ++index) sigaction(signals[index], &action, &previous_[index]);
  }
  StopRequests(const StopRequests&) = delete;
  StopRequests& operator=(const StopRequests&) = delete;
  ~StopRequests() {
    for (std::size_t index = 0; index < signals.size(); ++index) sigaction(signals[index], &previous_[index], nullptr);
  }

  // The signal's number, or 0.
  static int signal() { return received; }

 private:
  static constexpr std::array<int, 2> signals{SIGINT, SIGTERM};
  static inline std::atomic<int> received;
  std::array<struct sigaction, 2> previous_{};
};

}  // namespace wakeloom::commands
