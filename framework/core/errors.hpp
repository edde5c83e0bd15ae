#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace wakeloom {

// Something that the user can put right in the case or its files. The message says what to do.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An input error that belongs to one dotted key. A module's constructor gives the key relative to the module, other
// code gives it from the top of the case; the registry adds the file and line.
class KeyError : public InputError {
 public:
  KeyError(std::string key, const std::string& message) : InputError(message), key_(std::move(key)) {}
  [[nodiscard]] const std::string& key() const { return key_; }

 private:
  std::string key_;
};

// Calls a module, whose errors have keys relative to its own.
template <class Call>
void under_key(const std::string& key, const Call& call) {
  try {
    call();
  } catch (const KeyError& error) {
    throw KeyError(error.key().empty() ? key : key + "." + error.key(), error.what());
  }
}

// The solution stopped being finite or ran away.
class Diverged : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace wakeloom
