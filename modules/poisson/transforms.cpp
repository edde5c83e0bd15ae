#include "modules/poisson/transforms.hpp"

#include <fftw3.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <map>
#include <mutex>
#include <string>

#include "framework/core/buffer.hpp"
#include "modules/poisson/wisdom.hpp"

#ifdef WAKELOOM_DOUBLE
#define FFTW(name) fftw_##name
#else
#define FFTW(name) fftwf_##name
#endif

namespace wakeloom::modules::poisson {

struct LineTransform::Plans {
  FFTW(plan) forward;
  FFTW(plan) backward;
};

namespace {

namespace fs = std::filesystem;

FFTW(complex) * raw(const Complex* values) {
  return reinterpret_cast<FFTW(complex)*>(const_cast<Complex*>(values));  // FFTW has no const interface
}

fs::path wisdom_file() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  const char* name = sizeof(Real) == sizeof(float) ? "wakeloom/fftw_single.wisdom" : "wakeloom/fftw_double.wisdom";
  if (cache != nullptr && *cache != '\0') return fs::path(cache) / name;
  return home != nullptr ? fs::path(home) / ".cache" / name : fs::path();
}

// FFTW's planner is one for the process, and not thread-safe. Without a usable cache it only has to measure again.
class Planner {
 public:
  static Planner& instance() {
    static Planner planner;
    return planner;
  }

  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner() {
    for (const auto& [length, plans] : plans_) {
      FFTW(destroy_plan)(plans.forward);
      FFTW(destroy_plan)(plans.backward);
    }
  }

  const LineTransform::Plans& plans(int length) {
    const std::scoped_lock lock(mutex_);
    if (!plans_.contains(length)) plans_[length] = {plan(length, FFTW_FORWARD), plan(length, FFTW_BACKWARD)};
    return plans_[length];
  }

  // What is known first counts. Wisdom from another build of FFTW is ignored.
  void prefer(const std::string& wisdom) {
    const std::scoped_lock lock(mutex_);
    FFTW(forget_wisdom)();
    FFTW(import_wisdom_from_string)(wisdom.c_str());
    FFTW(import_wisdom_from_filename)(file_.c_str());
  }

  std::mutex& mutex() { return mutex_; }

 private:
  Planner() { FFTW(import_wisdom_from_filename)(file_.c_str()); }

  FFTW(plan) plan(int length, int sign) {
    const auto stride = static_cast<int>(LineTransform::stride_for(length));
    Buffer<Complex> input;
    Buffer<Complex> output;
    input.reset(static_cast<std::size_t>(stride) * LineTransform::lines);
    output.reset(input.size());
    const auto make = [&](unsigned flags) {
      return FFTW(plan_many_dft)(1, &length, LineTransform::lines, raw(input.data()), nullptr, 1, stride,
                                 raw(output.data()), nullptr, 1, stride, sign, FFTW_MEASURE | flags);
    };
    if (auto* known = make(FFTW_WISDOM_ONLY)) return known;
    auto* measured = make(0);
    save();
    return measured;
  }

  // By way of a temporary name, so that runs side by side never read half a file.
  void save() const {
    if (file_.empty()) return;
    std::error_code error;
    fs::create_directories(file_.parent_path(), error);
    const fs::path temporary = file_.string() + "." + std::to_string(getpid());
    if (FFTW(export_wisdom_to_filename)(temporary.c_str()) != 0) fs::rename(temporary, file_, error);
  }

  fs::path file_ = wisdom_file();
  std::mutex mutex_;
  std::map<int, LineTransform::Plans> plans_;
};

}  // namespace

std::string export_wisdom() {
  const std::scoped_lock lock(Planner::instance().mutex());
  const std::unique_ptr<char, decltype(&std::free)> text(FFTW(export_wisdom_to_string)(), std::free);
  return text ? text.get() : "";
}

void import_wisdom(const std::string& wisdom) { Planner::instance().prefer(wisdom); }

LineTransform::LineTransform(int length) : length_(length), plans_(&Planner::instance().plans(length)) {}

void LineTransform::forward(const Complex* input, Complex* output) const {
  FFTW(execute_dft)(plans_->forward, raw(input), raw(output));
}

void LineTransform::backward(const Complex* input, Complex* output) const {
  FFTW(execute_dft)(plans_->backward, raw(input), raw(output));
}

void even_transform(std::span<double> values, const Node& shape) {
  std::unique_lock lock(Planner::instance().mutex());
  fftw_plan plan = fftw_plan_r2r_3d(shape[0], shape[1], shape[2], values.data(), values.data(), FFTW_REDFT00,
                                    FFTW_REDFT00, FFTW_REDFT00, FFTW_ESTIMATE);
  lock.unlock();
  fftw_execute(plan);
  lock.lock();
  fftw_destroy_plan(plan);
}

}  // namespace wakeloom::modules::poisson
