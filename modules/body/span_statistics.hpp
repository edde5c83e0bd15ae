#pragma once

#include "framework/core/rainflow.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/interfaces/structure.hpp"

namespace wakeloom::modules::body {

// The deflections and loads along a blade, over time.
class SpanStatistics {
 public:
  // The exponent is that of the damage-equivalent moments.
  explicit SpanStatistics(double exponent = 1) : exponent_(exponent) {}

  // They hold for a step (s). Until one counts, the table shows the last of them.
  void add(std::span<const Response::Cut> cuts, double step, bool counts);
  [[nodiscard]] BodyTable table() const;

  void keep(Archive& archive);

 private:
  static constexpr std::size_t quantities = 9;  // of which the last are the moments
  static constexpr std::size_t moments = 3;

  struct Place {
    double span = 0;
    std::array<double, quantities> means{};
    std::array<double, moments> least{};
    std::array<double, moments> greatest{};

    void keep(Archive& archive) { archive("span", span)("means", means)("least", least)("greatest", greatest); }
  };

  double exponent_;
  double seconds_ = 0;  // that have counted
  std::vector<Place> places_;
  std::vector<Rainflow> cycles_;  // by place and moment
};

}  // namespace wakeloom::modules::body
