#include "modules/lifting_body/actuator/couplings.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

// A blade's weight, at an angle (rad) from it, in the Fourier series through all the blades' loads; 1 on average.
double share_at(double angle, std::size_t blades) {
  double share = 1;
  for (std::size_t harmonic = 1; 2 * harmonic < blades; ++harmonic)
    share += 2 * std::cos(static_cast<double>(harmonic) * angle);
  return share;
}

// Each blade's force is spread around the rotor.
class DiscCoupling final : public Coupling {
 public:
  DiscCoupling(const CouplingSite& site, const Smearing& smearing)
      : scene_(site.scene),
        layout_(site.layout),
        width_(smearing.width),
        corrected_(smearing.corrected),
        last_(site),
        projector_(site, *smearing.projection, smearing.width) {}

  void complete_induction(std::span<const Vec3> /*points*/, Induction& induction) override {
    last_.sample(induction);
    if (corrected_) correct(induction);
  }

  void shed(const Loading& loading) override { last_.shed(loading); }

  [[nodiscard]] bool has_source() const override { return true; }
  [[nodiscard]] Box reach() const override { return projector_.reach(); }

  // The loading stays where it was found, and each part of its impulse is carried on by the flow for the rest of the
  // step.
  [[nodiscard]] const Particles* source_of_step() override {
    points_.clear();
    for (std::size_t index = 0; index < last_.forces.size(); ++index) {
      const Section& section = last_.body.pose->sections[index];
      const Vec3 wind = last_.wind_at(index);
      const Vec3 travel = scene_.clock->length * (dot(last_.flows[index] - wind, section.axial) * section.axial + wind);
      const int parts = parts_of(norm(travel), projector_.spacing());
      for (int part = 0; part < parts; ++part) {
        add_around(last_.pose.edges_of(index)[0].quarter_chord, last_.pose.edges_of(index)[1].quarter_chord,
                   section.width / parts * last_.forces[index], (1 - (part + 0.5) / parts) * travel);
      }
    }
    return &projector_.project(points_);
  }

  void keep(Archive& archive) override { last_.keep(archive); }

 private:
  // Adds a section's force (N), evenly along its width and around the rotor.
  void add_around(const Vec3& inner, const Vec3& outer, const Vec3& force, const Vec3& drift) {
    const SweptVolume& volume = last_.pose.volume;
    const int along = parts_of(norm(outer - inner), projector_.spacing());
    const int around =
        std::max(static_cast<int>(last_.pose.blades),
                 parts_of(2 * pi * norm(across(outer - volume.centre, volume.axis)), projector_.spacing()));
    for (int turn = 0; turn < around; ++turn) {
      const double angle = 2 * pi * turn / around;
      const auto turned = [&](const Vec3& vector) { return rotated(vector, volume.axis, angle); };
      const double share = share_at(angle, last_.pose.blades);
      for (int part = 0; part < along; ++part) {
        const Vec3 arm = turned(lerp(inner, outer, (part + 0.5) / along) - volume.centre);
        points_.push_back(
            {volume.centre - layout_.grid.origin + arm + drift, share / (along * around) * turned(force)});
      }
    }
  }

  // By momentum theory, a force f on each unit of a disc's area slows the flow u through it by f / (2 density u). The
  // blades get back what the smeared force takes, and lose what their own does, with Prandtl's factor for their number.
  void correct(Induction& induction) {
    const Pose& pose = *last_.body.pose;
    const SweptVolume& volume = pose.volume;
    const double density = scene_.fluid.density;
    const double width = width_ * layout_.grid.cell_size;
    const auto blades = static_cast<double>(pose.blades);
    const auto radius_of = [&](const Vec3& point) { return norm(across(point - volume.centre, volume.axis)); };
    // No slower than in hover, which for a turbine is an induction of a half.
    const auto through = [&](const Vec3& flow, double pressure) {
      return std::max({norm(flow), std::sqrt(std::abs(pressure) / (2 * density)), 1e-6});
    };

    points_.clear();
    for (std::size_t index = 0; index < last_.forces.size(); ++index) {
      add_around(last_.pose.edges_of(index)[0].quarter_chord, last_.pose.edges_of(index)[1].quarter_chord,
                 last_.pose.sections[index].width * last_.forces[index], {});
    }
    parallel_for(last_.forces.size(), [&](std::size_t index) {
      const Section& section = pose.sections[index];
      Vec3 smeared;
      for (const PointForce& point : points_) {
        const Vec3 arm = across(point.position + layout_.grid.origin - section.position, volume.axis) / width;
        if (dot(arm, arm) < 9) smeared += std::exp(-dot(arm, arm)) / (pi * square(width)) * point.force;
      }
      induction.base[index] += smeared / (2 * density *
                                          through(across(last_.flows[index] - pose.velocity, section.tangential),
                                                  dot(smeared, volume.axis)));

      // The flow that the last loading would leave here gives the balance's slope.
      const Vec3 force = last_force_at(index);
      const Vec3 undisturbed = last_.wind_at(index) + induction.base[index];
      const double radius = radius_of(section.position);
      Vec3 flow = undisturbed;
      for (int pass = 0; pass < 30; ++pass) {
        const Vec3 relative = across(flow - section.velocity, section.spanwise);
        const double sine = std::abs(dot(relative, volume.axis)) / norm(relative);
        const double loss =
            2 / pi * std::acos(std::exp(-blades / 2 * std::abs(volume.radius - radius) / (radius * sine)));
        const double per_area = blades / (2 * pi * radius * std::max(loss, 1e-3));
        const double speed =
            through(across(flow - pose.velocity, section.tangential), per_area * dot(force, volume.axis));
        induction.influence[index * (last_.forces.size() + 1)] =
            -per_area / (2 * speed) * cross(relative, section.spanwise);
        flow = undisturbed - per_area / (2 * density * speed) * force;
      }
    });
  }

  // N/m, of the last loading where a section is now.
  [[nodiscard]] Vec3 last_force_at(std::size_t section) const {
    const Section& now = last_.body.pose->sections[section];
    Vec3 force;
    for (std::size_t other = section % last_.pose.panels; other < last_.forces.size(); other += last_.pose.panels) {
      const double angle = std::acos(std::clamp(dot(now.tangential, last_.pose.sections[other].tangential), -1.0, 1.0));
      force += share_at(angle, last_.pose.blades) * turned_with(last_.forces[other], last_.pose.sections[other], now);
    }
    return force / static_cast<double>(last_.pose.blades);
  }

  const Scene& scene_;
  const Layout& layout_;
  double width_;  // cells
  bool corrected_;
  SectionForces last_;
  ForceProjector projector_;
  std::vector<PointForce> points_;
};

}  // namespace

std::unique_ptr<Coupling> couple_disc(const CouplingSite& site, const Smearing& smearing) {
  return std::make_unique<DiscCoupling>(site, smearing);
}

}  // namespace wakeloom::modules::lifting_body
