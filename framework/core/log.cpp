#include "framework/core/log.hpp"

namespace wakeloom {

void Log::warn(const std::string& topic, const std::string& message) {
  const std::scoped_lock lock(mutex_);
  warnings_.try_emplace(topic, message);
}

void Log::take_warnings(Log& other) {
  const std::scoped_lock lock(mutex_, other.mutex_);
  warnings_.merge(other.warnings_);
}

void Log::withdraw(const std::string& topic) {
  const std::scoped_lock lock(mutex_);
  warnings_.erase(topic);
}

std::vector<std::string> Log::warnings() const {
  const std::scoped_lock lock(mutex_);
  std::vector<std::string> messages;
  messages.reserve(warnings_.size());
  for (const auto& [topic, message] : warnings_) messages.push_back(message);
  return messages;
}

Log::Timings Log::timings() const {
  const std::scoped_lock lock(mutex_);
  return timings_;
}

void Log::add_time(std::string_view name, double seconds) {
  const std::scoped_lock lock(mutex_);
  auto entry = timings_.find(name);
  if (entry == timings_.end()) entry = timings_.emplace(name, 0.0).first;
  entry->second += seconds;
}

}  // namespace wakeloom
