#include <fmt/format.h>

#include <mutex>
#include <sstream>

#include "framework/core/text.hpp"
#include "registry/stepping/stepper.hpp"
#include "registry/wakeloom.h"

namespace wakeloom {
namespace {

struct OpenSimulation {
  std::mutex busy;
  std::optional<Stepper> stepper;  // none once it is closed
  bool records = false;
  SavedState saved;
};

// Numbers are not used twice.
struct OpenSimulations {
  std::mutex mutex;
  std::map<int, std::shared_ptr<OpenSimulation>> by_number;
  int last = 0;
};

// Never destroyed: a simulation that is still open at the exit would outlive oneTBB.
OpenSimulations& open_simulations() {
  static auto& all = *new OpenSimulations;
  return all;
}

thread_local std::string last_c_error;

template <class T>
T* not_null(T* pointer, const char* name) {
  if (pointer == nullptr) throw InputError(fmt::format("the argument {} is null", name));
  return pointer;
}

Vec3 vector_in(const double* values) { return {values[0], values[1], values[2]}; }

void store_vector(const Vec3& vector, double* values) {
  std::ranges::copy(std::array{vector.x, vector.y, vector.z}, values);
}

int code_of_call(const std::function<void()>& call) {
  try {
    call();
    return WAKELOOM_OK;
  } catch (const std::exception& error) {
    last_c_error = error.what();
    if (dynamic_cast<const InputError*>(&error) != nullptr) return WAKELOOM_BAD_INPUT;
    return dynamic_cast<const Diverged*>(&error) != nullptr ? WAKELOOM_DIVERGED : WAKELOOM_FAILED;
  } catch (...) {
    last_c_error = "a plugin threw something that is no exception";
    return WAKELOOM_FAILED;
  }
}

int with_simulation(int number, const std::function<void(Stepper&, OpenSimulation&)>& call) {
  return code_of_call([&] {
    std::shared_ptr<OpenSimulation> open;
    {
      OpenSimulations& all = open_simulations();
      const std::scoped_lock lock(all.mutex);
      if (const auto found = all.by_number.find(number); found != all.by_number.end()) open = found->second;
    }
    const auto lock = open ? std::unique_lock(open->busy) : std::unique_lock<std::mutex>();
    if (!open || !open->stepper) throw InputError(fmt::format("no simulation {} is open", number));
    call(*open->stepper, *open);
  });
}

int with_body(int number, const char* name, const std::function<void(Stepper&, std::size_t)>& call) {
  return with_simulation(
      number, [&](Stepper& stepper, OpenSimulation&) { call(stepper, stepper.body_named(not_null(name, "body"))); });
}

}  // namespace

extern "C" {

const char* wakeloom_error() { return last_c_error.c_str(); }

int wakeloom_open(const char* case_file, const char* settings, const char* output, int threads, int* simulation) {
  return code_of_call([&] {
    *not_null(simulation, "simulation") = 0;
    CaseSource source{.file = not_null(case_file, "case_file")};
    std::istringstream lines(settings != nullptr ? settings : "");
    for (std::string line; std::getline(lines, line);) {
      if (!trimmed(line).empty()) source.settings.emplace_back(trimmed(line));
    }
    const RunOptions options{.output = output != nullptr ? output : "", .threads = threads};
    const auto open = std::make_shared<OpenSimulation>();
    open->records = !options.output.empty();
    open->stepper.emplace(built_in_modules(), source, options, open->records);
    OpenSimulations& all = open_simulations();
    const std::scoped_lock lock(all.mutex);
    all.by_number[*simulation = ++all.last] = open;
  });
}

int wakeloom_close(int simulation) {
  return with_simulation(simulation, [&](Stepper& stepper, OpenSimulation& open) {
    {
      const std::scoped_lock lock(open_simulations().mutex);
      open_simulations().by_number.erase(simulation);
    }
    if (open.records) stepper.run().stop();
    open.stepper.reset();
  });
}

int wakeloom_step(int simulation) {
  return with_simulation(simulation, [](Stepper& stepper, OpenSimulation&) { stepper.step(); });
}

int wakeloom_time(int simulation, double* time, int* finished) {
  return with_simulation(simulation, [&](Stepper& stepper, OpenSimulation&) {
    *not_null(time, "time") = stepper.simulation().clock().time;
    *not_null(finished, "finished") = stepper.finished() ? 1 : 0;
  });
}

int wakeloom_next_time(int simulation, double* time) {
  return with_simulation(simulation,
                         [&](Stepper& stepper, OpenSimulation&) { *not_null(time, "time") = stepper.next_time(); });
}

int wakeloom_load(int simulation, const char* body, const char* name, double* value) {
  return with_body(simulation, body, [&](Stepper& stepper, std::size_t index) {
    try {
      *not_null(value, "value") = value_of(stepper.simulation().bodies()[index].totals, not_null(name, "name"));
    } catch (const std::out_of_range& error) {
      throw InputError(error.what());
    }
  });
}

int wakeloom_resultant(int simulation, const char* body, const double about[3], double force[3], double moment[3]) {
  return with_body(simulation, body, [&](Stepper& stepper, std::size_t index) {
    const Resultant sum = stepper.resultant(index, vector_in(not_null(about, "about")));
    store_vector(sum.force, not_null(force, "force"));
    store_vector(sum.moment, not_null(moment, "moment"));
  });
}

int wakeloom_velocity(int simulation, int count, const double* points, double* velocity) {
  return with_simulation(simulation, [&](Stepper& stepper, OpenSimulation&) {
    if (count < 0) throw InputError("the count of points is negative");
    std::vector<Vec3> places(count);
    for (std::size_t index = 0; index < places.size(); ++index)
      places[index] = vector_in(not_null(points, "points") + 3 * index);
    const std::vector<Vec3> found = stepper.velocity(places);
    for (std::size_t index = 0; index < found.size(); ++index)
      store_vector(found[index], not_null(velocity, "velocity") + 3 * index);
  });
}

int wakeloom_set(int simulation, const char* body, const char* name, double value) {
  return with_body(simulation, body,
                   [&](Stepper& stepper, std::size_t index) { stepper.set(index, not_null(name, "name"), value); });
}

int wakeloom_move(int simulation, const char* body, const double position[6], const double velocity[6],
                  const double* centre) {
  return with_body(simulation, body, [&](Stepper& stepper, std::size_t index) {
    stepper.move(index, {vector_in(not_null(position, "position")), vector_in(position + 3),
                         vector_in(not_null(velocity, "velocity")), vector_in(velocity + 3),
                         centre != nullptr ? std::optional(vector_in(centre)) : std::nullopt});
  });
}

int wakeloom_save(int simulation) {
  return with_simulation(simulation, [](Stepper& stepper, OpenSimulation& open) { open.saved = stepper.save(); });
}

int wakeloom_restore(int simulation) {
  return with_simulation(simulation, [](Stepper& stepper, OpenSimulation& open) {
    if (open.saved.empty()) throw InputError("no state has been saved");
    stepper.restore(open.saved);
  });
}
}

}  // namespace wakeloom
