#include "framework/core/task_graph.hpp"

#include <fmt/format.h>
#include <oneapi/tbb/flow_graph.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <random>
#include <utility>

#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

bool share(const std::vector<const StageData*>& a, const std::vector<const StageData*>& b) {
  return std::ranges::find_first_of(a, b) != a.end();
}

bool conflict(const Stage& a, const Stage& b) {
  return share(a.writes, b.reads) || share(a.reads, b.writes) || share(a.writes, b.writes);
}

std::string names_of(const std::vector<const StageData*>& data) {
  std::string names;
  for (const StageData* each : data) names += (names.empty() ? "" : ", ") + each->name;
  return names;
}

void run_stage(const Stage& stage) {
  try {
    stage.run();
  } catch (const Diverged& error) {
    throw Diverged(fmt::format("in stage {}: {}", stage.name, error.what()));
  }
}

}  // namespace

struct TaskGraph::FlowGraph {
  using Message = tbb::flow::continue_msg;
  tbb::flow::graph graph;
  tbb::flow::broadcast_node<Message> start{graph};
  std::deque<tbb::flow::continue_node<Message>> nodes;
};

TaskGraph::TaskGraph() = default;
TaskGraph::~TaskGraph() = default;

void TaskGraph::add(Stage stage) {
  Node node{std::move(stage), {}, std::vector<bool>(nodes_.size())};
  for (std::size_t earlier = nodes_.size(); earlier-- > 0;) {
    if (node.ancestors[earlier] || !conflict(nodes_[earlier].stage, node.stage)) continue;
    node.parents.push_back(earlier);
    node.ancestors[earlier] = true;
    for (std::size_t index = 0; index < earlier; ++index) {
      if (nodes_[earlier].ancestors[index]) node.ancestors[index] = true;
    }
  }
  nodes_.push_back(std::move(node));
  flow_.reset();
}

void TaskGraph::remove(const void* owner) {
  flow_.reset();
  for (Node& node : std::exchange(nodes_, {})) {
    if (node.stage.owner != owner) add(std::move(node.stage));
  }
}

void TaskGraph::run() {
  if (shuffling_) {
    run_shuffled((*shuffling_)++);
    return;
  }
  if (!flow_) {
    flow_ = std::make_unique<FlowGraph>();
    for (const Node& node : nodes_) {
      auto& added = flow_->nodes.emplace_back(flow_->graph, [&node](FlowGraph::Message) { run_stage(node.stage); });
      if (node.parents.empty()) tbb::flow::make_edge(flow_->start, added);
      for (const std::size_t parent : node.parents) tbb::flow::make_edge(flow_->nodes[parent], added);
    }
  }
  try {
    flow_->start.try_put({});
    flow_->graph.wait_for_all();
  } catch (...) {
    flow_.reset();  // its nodes are left half triggered
    throw;
  }
}

void TaskGraph::run_in_order() const {
  for (const Node& node : nodes_) run_stage(node.stage);
}

// A stage that is drawn early runs as soon as it can and one drawn late as late as it can, so the extreme orders come
// up.
void TaskGraph::run_shuffled(unsigned seed) const {
  std::vector<std::size_t> drawn(nodes_.size());
  std::iota(drawn.begin(), drawn.end(), 0);
  std::ranges::shuffle(drawn, std::mt19937(seed));
  std::vector<bool> done(nodes_.size());
  for (const std::size_t next : drawn) {
    for (std::size_t index = 0; index <= next; ++index) {
      if (done[index] || (index < next && !nodes_[next].ancestors[index])) continue;
      run_stage(nodes_[index].stage);
      done[index] = true;
    }
  }
}

std::string TaskGraph::graphviz() const {
  std::string text = "digraph step {\n  node [shape=box];\n";
  for (const Node& node : nodes_) {
    const std::string data =
        fmt::format("reads {}; writes {}", names_of(node.stage.reads), names_of(node.stage.writes));
    text += fmt::format("  {:?} [tooltip={:?}];\n", node.stage.name, data);
  }
  for (const Node& node : nodes_) {
    for (const std::size_t parent : node.parents) {
      text += fmt::format("  {:?} -> {:?};\n", nodes_[parent].stage.name, node.stage.name);
    }
  }
  return text + "}\n";
}

}  // namespace wakeloom
