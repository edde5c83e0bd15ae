#include "registry/steady/steady_wake.hpp"

namespace wakeloom::steady {

Eigen::MatrixXd LoadPartials::through(SectionColumn column, const Eigen::MatrixXd& velocities) const {
  const Index count = rotor_.sections();
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(count, velocities.cols());
  for (int axis = 0; axis < 3; ++axis)
    sum += slopes_[axis].col(column).asDiagonal() * velocities.middleRows(axis * count, count);
  return sum;
}

Eigen::MatrixXd LoadPartials::direct(SectionColumn column) {
  Eigen::MatrixXd sum = Eigen::MatrixXd::Zero(rotor_.sections(), rotor_.parameters());
  for (std::size_t index = 0; index < variables.size(); ++index) {
    if (index == by_variable_.size())
      by_variable_.push_back(rotor_.derivative(variables[index], [&] { return rotor_.section_loads(induced_); }));
    sum += by_variable_[index].col(column).asDiagonal() * rotor_.interpolation(variables[index], false);
  }
  return sum;
}

}  // namespace wakeloom::steady
