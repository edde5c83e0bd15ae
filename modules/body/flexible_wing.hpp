#pragma once

#include <deque>
#include "framework/bodies/platform.hpp"
#include "framework/interfaces/body.hpp"
#include "modules/body/span_statistics.hpp"
#include "modules/body/steady_air.hpp"

namespace wakeloom::modules::body {

// A wing that is clamped where y is 0, or at its nearer end. Each side of that is a structure with one blade, which
// passes through a wake's step twice, as a rotor's does; see Dynamics.
class FlexibleWing {
 public:
  // The platform and the incidence outlive it. Throws KeyError, with a key of the wing.
  FlexibleWing(const Structure& structure, const BladeLayout& layout, const Vec3& position, const Platform& platform,
               const Signal& incidence);

  // Goes to the static equilibrium. Throws KeyError.
  void attach(const BodySite& site, double aspect_ratio);
  void predict(double time);
  void respond(double time, const Pose& pose, std::span<const Vec3> onset, std::span<const SectionLoad> loads);
  // Appends the blade as last predicted.
  void bend(Pose& pose) const;

  [[nodiscard]] const StructureTraits& traits() const { return traits_; }
  [[nodiscard]] double core_seconds_per_second() const {
    return 2 * static_cast<double>(sides_.size()) * traits_.core_seconds_per_step / traits_.longest_step;
  }
  // These are of the side with the larger y.
  void add_totals(std::vector<Metric>& totals) const;
  [[nodiscard]] std::vector<BodyTable> tables() const;

  void keep(Archive& archive);

 private:
  struct Side {
    double sense;  // of y
    std::unique_ptr<Structure> structure;
    std::vector<std::size_t> points{};  // its sections and then its edges, as add_bent_blade numbers the wing's
    std::size_t sections = 0;
    SampledLoads loads{};
    SampledLoads::Lags lags{};
    Response response{};
    Posture posture{};

    void keep(Archive& archive) {
      archive("structure", *structure)("aerodynamic_loads", loads)("lag_states", lags)("response", response);
    }
  };

  void add_side(const Structure& structure, const BladeLayout& layout, double sense);
  [[nodiscard]] Drive drive(const Side& side, double time) const;
  // A pose of one side's sections alone.
  static Pose part_of(const Pose& pose, const Side& side);
  void settle(Side& side, double aspect_ratio);
  void move_to(Side& side, double time) const;

  Vec3 position_;
  const Platform& platform_;
  const Signal& incidence_;
  Pose at_rest_;  // from the position, without incidence
  StructureTraits traits_;
  BodySite site_;
  double time_ = 0;
  std::deque<Side> sides_;
  SpanStatistics span_;
  SavedState saved_;
};

}  // namespace wakeloom::modules::body
