#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace wakeloom {

// A handle of data that stages share. It is a member of the object that holds the data, and stages refer to it by its
// address, so a misspelt name does not compile.
struct StageData {
  std::string name;  // for the drawing of the graph
};

struct Stage {
  std::string name;
  std::vector<const StageData*> reads{};
  std::vector<const StageData*> writes{};  // also covers reading
  std::function<void()> run{};
  const void* owner = nullptr;  // of a stage that may be removed
};

// The stages of a time step. The outcome is that of running them in the order in which they were added; stages that
// share no data, or only read it, may run at once.
class TaskGraph {
 public:
  TaskGraph();
  TaskGraph(const TaskGraph&) = delete;
  TaskGraph& operator=(const TaskGraph&) = delete;
  ~TaskGraph();

  void add(Stage stage);
  // Removes the stages of an owner that is about to be destroyed.
  void remove(const void* owner);

  // Runs each stage once. An exception from a stage cancels the rest and comes out here.
  void run();
  // The same on this thread, in the order in which they were added.
  void run_in_order() const;

  // From now on `run` takes the stages one at a time, each time in another of the orders that their data allow. Results
  // that change by this show a stage which uses data that it does not name.
  void shuffle(unsigned seed) { shuffling_ = seed; }

  [[nodiscard]] std::string graphviz() const;

 private:
  struct Node {
    Stage stage;
    std::vector<std::size_t> parents;  // with no edge that a longer path implies
    std::vector<bool> ancestors;
  };
  struct FlowGraph;

  void run_shuffled(unsigned seed) const;

  std::vector<Node> nodes_;
  std::optional<unsigned> shuffling_;  // the seed of the next order
  std::unique_ptr<FlowGraph> flow_;    // built by the first run, in the caller's thread arena
};

}  // namespace wakeloom
