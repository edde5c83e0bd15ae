#pragma once

#include <thread>

#include "registry/python/binding.hpp"

namespace wakeloom::python {

// A Python object that any thread may use and drop.
class Hosted {
 public:
  // With the GIL.
  explicit Hosted(nb::object object)
      : object_(new nb::object(std::move(object)), [](const nb::object* held) {
          const nb::gil_scoped_acquire lock;
          delete held;
        }) {}

  // Runs work(object) with the GIL. Python's exceptions pass through the library with their tracebacks, except for the
  // one by which a module gives up.
  template <class Work>
  auto call(const Work& work) const {  // NOLINT(modernize-use-nodiscard): most work returns nothing
    const nb::gil_scoped_acquire lock;
    try {
      return work(nb::handle(*object_));
    } catch (const nb::python_error& error) {
      if (error.matches(diverged_type())) throw Diverged(nb::str(error.value()).c_str());
      throw;
    }
  }

  // Before the first step, when an InputError also gets the module's place in the case.
  template <class Work>
  auto call_in_setup(const Work& work) const {  // NOLINT(modernize-use-nodiscard)
    const nb::gil_scoped_acquire lock;
    try {
      return call(work);
    } catch (const nb::python_error& error) {
      if (error.matches(input_error_type())) throw KeyError("", nb::str(error.value()).c_str());
      throw;
    }
  }

  template <class T>
  [[nodiscard]] T attribute(const char* name) const {
    return call([&](nb::handle host) { return nb::cast<T>(host.attr(name)); });
  }

  // A host's state is text.
  void keep(Archive& archive) const {
    std::string state;
    if (!archive.restores()) state = call([](nb::handle host) { return nb::cast<std::string>(host.attr("save")()); });
    archive("attributes", state);
    if (archive.restores()) call([&](nb::handle host) { host.attr("restore")(state); });
  }

 private:
  std::shared_ptr<nb::object> object_;
};

// Lends Python functions that refer to the library's objects. They work only on this thread, and while the loan lives,
// which is within a call that holds the GIL.
class Loan {
 public:
  Loan() = default;
  Loan(const Loan&) = delete;
  Loan& operator=(const Loan&) = delete;
  ~Loan() { *borrower_ = {}; }

  template <class... Arguments, class Function>
  [[nodiscard]] nb::object lend(const Function& function) const {
    return nb::cpp_function([borrower = borrower_, function](Arguments... arguments) {
      if (*borrower != std::this_thread::get_id())
        throw std::runtime_error("this function works only within the call that it was given to");
      return function(arguments...);
    });
  }

 private:
  std::shared_ptr<std::thread::id> borrower_ = std::make_shared<std::thread::id>(std::this_thread::get_id());
};

// Each takes the host of its kind from wakeloom._hosts.
std::shared_ptr<void> hosted_controller(const Hosted& host);
std::shared_ptr<void> hosted_farm_control(const Hosted& host);
std::shared_ptr<void> hosted_inflow(const Hosted& host);
std::shared_ptr<void> hosted_output(const Hosted& host);
std::shared_ptr<void> hosted_sgs(const Hosted& host);

}  // namespace wakeloom::python
