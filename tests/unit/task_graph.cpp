#include "framework/core/task_graph.hpp"

#include <atomic>
#include <chrono>
#include <set>
#include <thread>
#include <utility>

#include "framework/core/errors.hpp"
#include "framework/core/log.hpp"
#include "framework/core/parallel.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

const struct {
  StageData shared{"shared"}, a{"a"}, b{"b"}, x{"x"}, y{"y"};
} handles;

}  // namespace

TEST_CASE("stages that only read the same data run at once") {
  // Each waits until the other has started, which it can only do if they overlap.
  std::atomic<int> started = 0;
  std::atomic<int> met = 0;
  const auto meet = [&] {
    ++started;
    for (const Stopwatch watch; started < 2 && watch.seconds() < 30;) std::this_thread::yield();
    met += started == 2 ? 1 : 0;
  };
  with_threads(2, [&] {
    TaskGraph graph;
    graph.add({"source", {}, {&handles.shared}, [] {}});
    graph.add({"left", {&handles.shared}, {&handles.a}, meet});
    graph.add({"right", {&handles.shared}, {&handles.b}, meet});
    graph.run();
  });
  CHECK(met == 2);
}

TEST_CASE("stages that conflict never overlap, and keep their order") {
  constexpr std::size_t count = 24;
  Random random(1);
  const std::array<StageData, 8> pool{};
  const auto some_data = [&] { return &pool[static_cast<std::size_t>(random.between(0, 8))]; };
  for (int trial = 0; trial < 10; ++trial) {
    std::atomic<int> ticks = 0;
    std::vector<std::pair<int, int>> intervals(count);
    std::vector<Stage> stages;
    stages.reserve(count);
    for (std::size_t index = 0; index < count; ++index) {
      stages.push_back({std::to_string(index), {some_data()}, {some_data()}, [&, index] {
                          intervals[index].first = ++ticks;
                          std::this_thread::sleep_for(std::chrono::microseconds(300));
                          intervals[index].second = ++ticks;
                        }});
    }
    with_threads(4, [&] {
      TaskGraph graph;
      for (const Stage& stage : stages) graph.add(stage);
      graph.run();
      graph.run();
    });
    CHECK(ticks == 4 * count);
    for (std::size_t late = 0; late < count; ++late) {
      for (std::size_t early = 0; early < late; ++early) {
        const Stage& a = stages[early];
        const Stage& b = stages[late];
        if (a.writes == b.reads || a.reads == b.writes || a.writes == b.writes) {
          CHECK(intervals[early].second < intervals[late].first);
        }
      }
    }
  }
}

TEST_CASE("a shuffled graph takes every order that its data allow, and no other") {
  std::string order;
  TaskGraph graph;
  graph.add({"a", {}, {&handles.x}, [&] { order += 'a'; }});
  graph.add({"b", {&handles.x}, {&handles.y}, [&] { order += 'b'; }});
  graph.add({"c", {&handles.y}, {}, [&] { order += 'c'; }});
  graph.add({"d", {&handles.x}, {}, [&] { order += 'd'; }});
  graph.shuffle(1);
  std::set<std::string> orders;
  for (int trial = 0; trial < 100; ++trial) {
    graph.run();
    orders.insert(std::exchange(order, ""));
  }
  CHECK(orders == std::set<std::string>{"abcd", "abdc", "adbc"});
}

TEST_CASE("the drawn graph leaves out edges that a path implies") {
  TaskGraph graph;
  graph.add({"a", {}, {&handles.x}});
  graph.add({"b", {&handles.x}, {&handles.y}});
  graph.add({"c", {&handles.x, &handles.y}, {}});
  CHECK(contains(graph.graphviz(), R"("a" -> "b")"));
  CHECK(contains(graph.graphviz(), R"("b" -> "c")"));
  CHECK_FALSE(contains(graph.graphviz(), R"("a" -> "c")"));
}

TEST_CASE("the stages of an owner can be removed, and the rest keep their order") {
  std::string order;
  TaskGraph graph;
  graph.add({"a", {}, {&handles.x}, [&] { order += 'a'; }});
  graph.add({"b", {}, {&handles.x}, [&] { order += 'b'; }, &order});
  graph.add({"c", {&handles.x}, {}, [&] { order += 'c'; }});
  graph.run();
  graph.remove(&order);
  graph.run();
  CHECK(order == "abcac");
  CHECK(contains(graph.graphviz(), R"("a" -> "c")"));
}

TEST_CASE("a stage that diverges is named, and stops those after it") {
  bool ran = false;
  TaskGraph graph;
  graph.add({"first", {}, {&handles.x}, [] { throw Diverged("not finite"); }});
  graph.add({"second", {&handles.x}, {}, [&] { ran = true; }});
  CHECK_THROWS_WITH_AS(graph.run(), "in stage first: not finite", Diverged);
  CHECK_FALSE(ran);
}

}  // namespace wakeloom::test
