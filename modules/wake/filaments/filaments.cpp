#include <map>

#include "framework/core/parallel.hpp"
#include "framework/parameters/module.hpp"
#include "framework/summation/pairs.hpp"
#include "modules/wake/filaments/free_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

// A node's velocity has a fast part, from the filaments of its own sheet within a few rows, which wind around it. That
// is summed at each evaluation. The slow rest is summed once in each old step, and extrapolated linearly in between.
class SummedFilaments final : public FreeWake {
 public:
  using FreeWake::FreeWake;

  [[nodiscard]] WakeCost cost(double duration) const override {
    const double nodes = merged_nodes_up_to(std::min(age(), duration));
    const double free = merged_nodes_up_to(std::min(free_age(), duration));
    const Cost sum = far_field().cost({2 * nodes, free});
    WakeCost cost = cost_with(nodes, sum.bytes / nodes);
    const double evaluations = integrator().traits().evaluations;
    const double newest = nodes_up_to(newest_rows * scene().step);
    cost.core_seconds_per_step += old_step() == 0 ? evaluations * sum.core_seconds
                                                  : sum.core_seconds / std::floor(old_step() / scene().step + 1e-6) +
                                                        evaluations * (5e-10 * newest * nodes + 2e-7 * free);
    return cost;
  }

  void keep(Archive& archive) override {
    FreeWake::keep(archive);
    archive.if_present("slow_flows", slow_);
  }

 private:
  static constexpr std::size_t window = 2;                // rows to each side
  static constexpr std::size_t newest_rows = window + 2;  // which are so near the blades that all their flow is fast

  // Of a row's nodes, by blade and edge.
  struct SlowFlow {
    double time = 0;             // s
    std::vector<Vec3> velocity;  // m/s
    std::vector<Vec3> slope;     // m/s^2

    void keep(Archive& archive) { archive("time", time)("velocity", velocity)("slope", slope); }
  };
  using SlowFlows = std::map<double, SlowFlow>;  // by the row's time of release

  // The free rows of a sheet, whose nodes start at this place among all.
  struct FreeRows {
    const Trail* trail;
    const Sheet* sheet;
    std::size_t first;
    std::size_t start;

    [[nodiscard]] std::size_t count() const { return sheet->rows() - first; }
    [[nodiscard]] std::size_t place(std::size_t row, std::size_t blade, std::size_t edge = 0) const {
      return start + (blade * count() + row - first) * sheet->edges() + edge;
    }
  };

  void sum_all(double fraction, std::span<const Point> targets, std::span<double> velocity) {
    sum(sources_at(fraction, quantum()), [this] { return sources_at(0, 0); }, targets, velocity);
  }

  void find_induced(double fraction, bool renews, std::span<const Point> nodes, std::span<double> velocity) override {
    if (old_step() == 0) return sum_all(fraction, nodes, velocity);
    std::vector<FreeRows> all;
    for (Trail& trail : trails()) {
      for (const Sheet* sheet : trail.sheets()) {
        const std::size_t start = all.empty() ? 0 : all.back().place(all.back().first, all.back().sheet->blades());
        all.push_back({&trail, sheet, first_free_row(*sheet), start});
      }
    }
    slow_.resize(all.size());
    // Calls visit(sheet's number, row, whether all of its flow is summed now).
    const auto for_each_row = [&](const auto& visit) {
      for (std::size_t number = 0; number < all.size(); ++number) {
        const Sheet& sheet = *all[number].sheet;
        for (std::size_t row = all[number].first; row < sheet.rows(); ++row)
          visit(number, row,
                renews || row + newest_rows >= sheet.rows() || !slow_[number].contains(sheet.release_time(row)));
      }
    };
    summed_nodes_.clear();
    for_each_row([&](std::size_t number, std::size_t row, bool whole) {
      all[number].sheet->for_each_node(row, row + (whole ? 1 : 0), [&](auto /*row*/, auto blade, auto edge) {
        summed_nodes_.push_back(nodes[all[number].place(row, blade, edge)]);
      });
    });
    whole_.resize(3 * summed_nodes_.size());
    sum_all(fraction, summed_nodes_, whole_);
    scene().log->timed("neighbours", [&] {
      std::ranges::fill(velocity, 0.0);
      for (const FreeRows& rows : all) add_fast_flow(rows, nodes, velocity);
      std::span<const double> summed = whole_;
      for_each_row([&](std::size_t number, std::size_t row, bool whole) {
        add_slow_flow(all[number], row, fraction, whole ? &summed : nullptr, slow_[number], velocity);
      });
    });
    for (std::size_t number = 0; renews && number < all.size(); ++number)
      std::erase_if(slow_[number], [&](const auto& row) { return row.second.time != scene().clock->at(0); });
  }

  void add_fast_flow(const FreeRows& rows, std::span<const Point> nodes, std::span<double> velocity) const {
    const Sheet& sheet = *rows.sheet;
    const std::size_t lowest = rows.first - std::min(rows.first, window);
    parallel_for(sheet.blades(), [&](std::size_t blade) {
      std::vector<Source> sources;
      std::vector<std::size_t> starts{0};
      for (std::size_t row = lowest; row < sheet.rows(); ++row) {
        rows.trail->append_row(sheet, row, blade, quantum(), sources);
        starts.push_back(sources.size());
      }
      for (std::size_t row = rows.first; row < sheet.rows(); ++row) {
        const std::size_t from = starts[row - std::min(row, window) - lowest];
        const SourceRun run(sources.data() + from, starts[std::min(row + window, sheet.rows()) - lowest] - from);
        add_pairs({&run, 1}, smoothing(), nodes.subspan(rows.place(row, blade), sheet.edges()), Output::velocity,
                  velocity.subspan(3 * rows.place(row, blade)), far_field().tolerance());
      }
    });
  }

  // If the row's whole flow has been summed, it is taken from the front of `summed`.
  void add_slow_flow(const FreeRows& rows, std::size_t row, double fraction, std::span<const double>* summed,
                     SlowFlows& flows, std::span<double> velocity) const {
    const Sheet& sheet = *rows.sheet;
    const double time = scene().clock->at(fraction);
    const std::size_t count = sheet.blades() * sheet.edges();
    SlowFlow passing;  // of a stage within the step
    SlowFlow& flow = summed != nullptr && fraction > 0 ? passing : flows[sheet.release_time(row)];
    const bool known = !flow.velocity.empty() && time > flow.time;
    flow.velocity.resize(count);
    flow.slope.resize(count);
    for (std::size_t node = 0; node < count; ++node) {
      const std::size_t place = 3 * rows.place(row, node / sheet.edges(), node % sheet.edges());
      Vec3 slow = flow.velocity[node] + (time - flow.time) * flow.slope[node];
      if (summed != nullptr) {
        slow = vector_at(*summed, 3 * node) - vector_at(velocity, place);
        if (known) flow.slope[node] = (slow - flow.velocity[node]) / (time - flow.time);
        flow.velocity[node] = slow;
      }
      for (int axis = 0; axis < 3; ++axis) velocity[place + axis] += slow[axis];
    }
    if (summed == nullptr) return;
    flow.time = time;
    *summed = summed->subspan(3 * count);
  }

  std::vector<SlowFlows> slow_;  // by trail and sheet
  std::vector<Point> summed_nodes_;
  std::vector<double> whole_;  // their velocity
};

}  // namespace

Module filaments() {
  return describe<Wake, SummedFilaments, FreeWakeParams>(
      "filaments", "A free lattice of trailed and shed vortex filaments (after Ramos-García et al. 2017).");
}

}  // namespace wakeloom::modules::wake
