#include <functional>
#include <utility>

#include <complex>

#include "framework/interfaces/integrator.hpp"
#include "framework/particles/state.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

using Number = std::complex<double>;

// y' = rate(y, t), in double precision.
class Equation final : public Evolving {
 public:
  Equation(const Integrator& integrator, std::function<Number(Number, double)> rate)
      : integrator_(integrator), rate_(std::move(rate)), registers_(integrator.traits().registers, std::nan("")) {
    registers_[value_register] = 1;
  }

  void step(double length, bool keep_history = true) {
    length_ = length;
    if (!keep_history) history_ = {};
    evaluate(0);
    integrator_.advance(*this, length, history_.steps());
    history_.add(length);
    time_ += length;
  }

  void evaluate(double fraction) override {
    registers_[rate_register] = rate_(value(), time_ + fraction * length_);
    ++evaluations_;
  }

  void combine(Register target, std::initializer_list<Term> terms) override {
    Number sum = 0;
    for (const Term& term : terms) sum += term.factor * registers_.at(term.source);
    registers_.at(target) = sum;
  }

  [[nodiscard]] Number value() const { return registers_[value_register]; }
  [[nodiscard]] int evaluations() const { return evaluations_; }

 private:
  const Integrator& integrator_;
  std::function<Number(Number, double)> rate_;
  std::vector<Number> registers_;
  StepHistory history_;
  double time_ = 0;
  double length_ = 0;
  int evaluations_ = 0;
};

}  // namespace

TEST_CASE("each integrator has its stated order, with uneven steps and lost history" * contract("[integrator]")) {
  for (const std::string& name : module_names(Integrator::kind)) {
    CAPTURE(name);
    const auto integrator = make<Integrator>(name);
    std::vector<double> errors;
    for (const int steps : {80, 160, 320}) {
      Equation equation(*integrator, [](Number y, double t) { return -y * y * std::cos(t); });
      for (int step = 0; step < steps; ++step) equation.step((step % 2 == 0 ? 0.7 : 1.3) / steps, step % 10 != 0);
      errors.push_back(std::abs(equation.value() - 1 / (1 + std::sin(1.0))));
    }
    for (const std::size_t finer : {1U, 2U}) {
      CHECK(std::abs(std::log2(errors[finer - 1] / errors[finer]) - integrator->traits().order) < 0.15);
    }
  }
}

TEST_CASE("each integrator is stable at its limits, at its stated cost" * contract("[integrator]")) {
  for (const std::string& name : module_names(Integrator::kind)) {
    CAPTURE(name);
    const auto integrator = make<Integrator>(name);
    Equation equation(*integrator, [](Number y, double /*t*/) { return -y; });
    for (int step = 0; step < 100; ++step) equation.step(integrator->traits().damping_limit);
    CHECK(std::abs(equation.value()) < 1e-3);
    CHECK(equation.evaluations() / 100 == integrator->traits().evaluations);
    Equation wave(*integrator, [](Number y, double /*t*/) { return Number(0, 1) * y; });
    for (int step = 0; step < 100; ++step) wave.step(integrator->traits().oscillation_limit);
    CHECK(std::abs(wave.value()) < std::pow(1.01, 100));
  }
}

TEST_CASE("a state combines its registers, the target among them") {
  State state(3);
  state.reset(5001);
  for (std::size_t index = 0; index < state.size(); ++index) {
    state[0][index] = static_cast<Real>(index);
    state[2][index] = 4;
  }
  state.combine(0, {{2, 0}, {0.25, 2}});
  for (const std::size_t index : {0U, 2047U, 2048U, 5000U}) CHECK(state[0][index] == static_cast<Real>(2 * index + 1));
}

}  // namespace wakeloom::test
