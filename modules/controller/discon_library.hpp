#pragma once

#include <filesystem>
#include <span>
#include <string>

namespace wakeloom::modules::controller {

// A private copy of a Bladed-style controller library. They keep their state in static variables, so each turbine, and
// each fresh start, needs one.
class DisconLibrary {
 public:
  // Its own files go to `log` with an ending or, if that is empty, to a folder that is removed. Throws KeyError.
  DisconLibrary(const std::filesystem::path& library, const std::string& procedure, const std::filesystem::path& input,
                const std::filesystem::path& log);
  DisconLibrary(const DisconLibrary&) = delete;
  DisconLibrary& operator=(const DisconLibrary&) = delete;
  ~DisconLibrary();

  struct Outcome {
    int failure;  // above 0 a warning, and below 0 the end
    std::string message;
  };
  // Fills in the records that give the strings' lengths.
  Outcome call(std::span<float> records);

 private:
  using Procedure = void (*)(float* records, int* failure, const char* input, char* log, char* message);

  void close();

  std::filesystem::path folder_;
  std::string input_;
  std::string log_;
  void* original_ = nullptr;
  void* copy_ = nullptr;
  Procedure procedure_ = nullptr;
};

}  // namespace wakeloom::modules::controller
