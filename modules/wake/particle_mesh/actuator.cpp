#include "modules/wake/particle_mesh/actuator.hpp"

#include "framework/core/errors.hpp"
#include "framework/mesh/differences.hpp"
#include "modules/wake/particle_mesh/smear.hpp"

namespace wakeloom::modules::wake {
namespace {

// Of the curl. The correction assumes an exact one.
constexpr int curl_order = 8;

// A vector that has turned with a section.
Vec3 carried(const Vec3& vector, const Section& from, const Section& to) {
  return dot(vector, from.chordwise) * to.chordwise + dot(vector, from.normal) * to.normal +
         dot(vector, from.spanwise) * to.spanwise;
}

// A blade's weight, at an angle (rad) from it, in the Fourier series through all the blades' loads; 1 on average.
double share_at(double angle, std::size_t blades) {
  double share = 1;
  for (std::size_t harmonic = 1; 2 * harmonic < blades; ++harmonic)
    share += 2 * std::cos(static_cast<double>(harmonic) * angle);
  return share;
}

int parts_of(double length, double spacing) {
  if (!(length < 1e4 * spacing))
    throw Diverged("the flow at an actuator is not finite, or crosses thousands of cells in a step");
  return static_cast<int>(length / spacing) + 1;
}

}  // namespace

Actuator::Actuator(const ParticleParams& params, const Scene& scene, const Layout& layout, WakeSource body,
                   const Smearing& smearing)
    : scene_(scene),
      layout_(layout),
      body_(std::move(body)),
      smearing_(smearing),
      spacing_(smearing.width * layout.grid.cell_size / 2),
      pose_(*body_.pose),
      forces_(pose_.sections.size()),
      mesh_flows_(forces_.size(), layout.wind),

      transfer_(params.mapping->weights(), layout.grid.cell_size) {
  if (smearing.corrected && !smearing.disc && body_.traits->revolution &&
      body_.traits->layout == BodyTraits::Layout::axial_rotor)
    far_wake_.emplace(body_, smearing.width * layout.grid.cell_size, scene.fluid.density);
}

Box Actuator::reach() const {
  return layout_.folded(layout_.nodes_within(body_.pose->volume.bounds()).grown(Weights::max_width / 2));
}

void Actuator::add_pushes(const Vec3& inner, const Vec3& outer, const Vec3& force, const Vec3& drift) {
  const SweptVolume& volume = pose_.volume;
  const double circle = smearing_.disc ? 2 * pi : 0;

  const int along = parts_of(norm(outer - inner), spacing_);
  const int around = std::max(smearing_.disc ? static_cast<int>(pose_.blades) : 1,
                              parts_of(circle * norm(across(outer - volume.centre, volume.axis)), spacing_));
  for (int turn = 0; turn < around; ++turn) {
    const double angle = circle * turn / around;
    const auto turned = [&](const Vec3& vector) { return rotated(vector, volume.axis, angle); };
    const double share = smearing_.disc ? share_at(angle, pose_.blades) : 1;
    for (int part = 0; part < along; ++part) {
      const Vec3 arm = turned(lerp(inner, outer, (part + 0.5) / along) - volume.centre);
      pushes_.push_back({volume.centre - layout_.grid.origin + arm + drift, share / (along * around) * turned(force)});
    }
  }
}

void Actuator::sample(Induction& induction) {
  for (std::size_t index = 0; index < mesh_flows_.size(); ++index)
    mesh_flows_[index] = wind_at(index) + induction.base[index];
  if (far_wake_) far_wake_->add(body_.pose->volume.axis, forces_, mesh_flows_, induction.base);
  if (smearing_.disc && smearing_.corrected) correct_disc(induction);
}

// By momentum theory, a force f on each unit of a disc's area slows the flow u through it by f / (2 density u). The
// blades get back what the smeared force takes, and lose what their own does, with Prandtl's factor for their number.
void Actuator::correct_disc(Induction& induction) {
  const Pose& pose = *body_.pose;
  const SweptVolume& volume = pose.volume;
  const double density = scene_.fluid.density;
  const double width = smearing_.width * layout_.grid.cell_size;
  const auto blades = static_cast<double>(pose.blades);
  const auto radius_of = [&](const Vec3& point) { return norm(across(point - volume.centre, volume.axis)); };
  // No slower than in hover, which for a turbine is an induction of a half.
  const auto through = [&](const Vec3& flow, double pressure) {
    return std::max({norm(flow), std::sqrt(std::abs(pressure) / (2 * density)), 1e-6});
  };

  pushes_.clear();
  for (std::size_t index = 0; index < forces_.size(); ++index) {
    add_pushes(pose_.edges_of(index)[0].quarter_chord, pose_.edges_of(index)[1].quarter_chord,
               pose_.sections[index].width * forces_[index], {});
  }
  parallel_for(forces_.size(), [&](std::size_t index) {
    const Section& section = pose.sections[index];
    Vec3 smeared;
    for (const Push& push : pushes_) {
      const Vec3 arm = across(push.position + layout_.grid.origin - section.position, volume.axis) / width;
      if (dot(arm, arm) < 9) smeared += std::exp(-dot(arm, arm)) / (pi * square(width)) * push.force;
    }
    induction.base[index] +=
        smeared / (2 * density *
                   through(across(mesh_flows_[index] - pose.velocity, section.tangential), dot(smeared, volume.axis)));

    // The flow that the last loading would leave here gives the balance's slope.
    const Vec3 force = last_force_at(index);
    const Vec3 undisturbed = wind_at(index) + induction.base[index];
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
      induction.influence[index * (forces_.size() + 1)] = -per_area / (2 * speed) * cross(relative, section.spanwise);
      flow = undisturbed - per_area / (2 * density * speed) * force;
    }
  });
}

Vec3 Actuator::last_force_at(std::size_t section) const {
  const Section& now = body_.pose->sections[section];
  Vec3 force;
  for (std::size_t other = section % pose_.panels; other < forces_.size(); other += pose_.panels) {
    const double angle = std::acos(std::clamp(dot(now.tangential, pose_.sections[other].tangential), -1.0, 1.0));
    force += share_at(angle, pose_.blades) * carried(forces_[other], pose_.sections[other], now);
  }
  return force / static_cast<double>(pose_.blades);
}

void Actuator::shed(const Loading& loading) {
  pose_ = *body_.pose;
  std::ranges::transform(loading.sections, forces_.begin(), &SectionLoad::force);
}

// A blade crosses several cells in a step. So the impulse is laid along its path, and each part is carried on by the
// flow for the rest of the step.
const Particles& Actuator::vorticity_of_step() {
  const Pose& pose = *body_.pose;
  const double step = scene_.clock->length;
  pushes_.clear();
  for (std::size_t index = 0; index < forces_.size(); ++index) {
    const Section& last = pose_.sections[index];
    const Section& section = pose.sections[index];
    const Vec3 travel =
        step * (smearing_.disc
                    ? dot(mesh_flows_[index] - wind_at(index), section.axial) * section.axial + wind_at(index)
                    : mesh_flows_[index]);
    const int parts = parts_of(norm(smearing_.disc ? travel : travel - (section.position - last.position)), spacing_);
    const Vec3 force = carried(forces_[index], last, section);
    for (int part = 0; part < parts; ++part) {
      const double fraction = (part + 0.5) / parts;
      const double turned = smearing_.disc ? 0 : fraction;  // a disc's loading stays where it was found
      const auto end = [&](int side) {
        return lerp(pose_.edges_of(index)[side].quarter_chord, pose.edges_of(index)[side].quarter_chord, turned);
      };
      add_pushes(end(0), end(1), section.width / parts * lerp(forces_[index], force, turned), (1 - fraction) * travel);
    }
  }
  particles_.reset_in_chunks(pushes_.size());
  for (std::size_t index = 0; index < pushes_.size(); ++index) {
    set(particles_.write_positions(), index, pushes_[index].position);
    set(particles_.write_strengths(), index, -step / scene_.fluid.density * pushes_[index].force);
  }
  const Box box = transfer_.locate(particles_.points());
  transfer_.deposit(particles_.strengths(), box, impulse_);
  smear(impulse_, smearing_.width, curl_order / 2, blocks_);
  take_curl();
  return particles_;
}

// Nodes with a trace of it are left out, so that the wake's box does not grow by the Gaussian's tail.
void Actuator::take_curl() {
  const Block& impulse = blocks_[0];
  Block& curl = blocks_[1];
  curl.zero();
  const auto area = static_cast<Real>(square(layout_.grid.cell_size));  // a cell's volume over its size
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    const int last = (axis + 2) % 3;
    add_first_difference(curl_order, impulse[last], curl.run(curl_order / 2), curl.strides()[next], area, curl[axis]);
    add_first_difference(curl_order, impulse[next], curl.run(curl_order / 2), curl.strides()[last], -area, curl[axis]);
  }
  const Box inner = curl.box().grown(-curl_order / 2);
  double peak = 0;
  for_each_node(inner, [&](const Node& node) { peak = std::max(peak, dot(curl.at(node), curl.at(node))); });
  std::vector<Node> nodes;
  std::vector<std::size_t> sizes;
  for_each_node(tiles_over(inner), [&](const Node& tile) {
    const std::size_t before = nodes.size();
    for_each_node(overlap(nodes_of(tile), inner), [&](const Node& node) {
      if (dot(curl.at(node), curl.at(node)) > 1e-8 * peak) nodes.push_back(node);
    });
    sizes.push_back(nodes.size() - before);
  });
  particles_.reset(sizes);
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    set(particles_.write_positions(), index, layout_.grid.local(nodes[index]));
    set(particles_.write_strengths(), index, curl.at(nodes[index]));
  }
}

}  // namespace wakeloom::modules::wake
