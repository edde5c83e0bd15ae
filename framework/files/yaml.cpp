#include "framework/files/yaml.hpp"
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>
#include <list>
#include <map>
#include <optional>
#include <sstream>
#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

using Shape = ConfigValue::Shape;

constexpr std::size_t deepest = 64;

std::size_t values_in(const Config& node) {
  std::size_t values = 1;
  for (const auto& entry : node) values += values_in(entry.second);
  return values;
}

// Builds the tree from the parser's events. yaml-cpp's own nodes would hide repeated keys and follow alias cycles.
class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(Origin origin, const YamlRules& rules) : origin_(std::move(origin)), rules_(rules) {}

  Config& root() { return root_; }

  [[noreturn]] void fail(const YAML::Mark& mark, const std::string& message) const {
    throw InputError(fmt::format("{}: {}", at(mark).label(), message));
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (std::exchange(started_, true))
      fail(mark, fmt::format("{} is one YAML document; remove the --- and what follows", rules_.noun));
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish(begin(mark, Shape::empty, anchor)); }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    const bool includes = tag == "!include" && rules_.include_depth > 0;
    // windIO includes its wind resources as NetCDF files, which stay names.
    if (includes && !value.ends_with(".nc")) return include(mark, anchor, value);
    if (!includes) refuse_tag(mark, tag);
    Open scalar = begin(mark, Shape::scalar, anchor);
    scalar.node.data().text = value;
    finish(std::move(scalar));
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) fail(mark, "this alias refers to something that contains it");
    Open copy = begin(mark, Shape::empty, YAML::NullAnchor);
    count(mark, found->second.values);
    copy.node = found->second.node;
    finish(std::move(copy));
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    refuse_tag(mark, tag);
    open_.push_back(begin(mark, Shape::list, anchor));
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    refuse_tag(mark, tag);
    open_.push_back(begin(mark, Shape::map, anchor));
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Config node;
    YAML::Mark mark;
    YAML::anchor_t anchor;
    std::size_t values_before;
    std::optional<ConfigValue> key{};  // of a map, while it waits for the value
    std::list<Config> merged{};
  };
  struct Anchored {
    Config node;
    std::size_t values;
  };

  [[nodiscard]] Origin at(const YAML::Mark& mark) const {
    return {origin_.source, origin_.line > 0 ? mark.line + 1 : 0, origin_.folder};
  }

  void refuse_tag(const YAML::Mark& mark, const std::string& tag) const {
    if (tag.size() > 1 && tag.front() == '!')
      fail(mark, fmt::format("the tag {} means nothing in {}", tag, rules_.noun));
  }

  void include(const YAML::Mark& mark, YAML::anchor_t anchor, const std::string& name) {
    if (rules_.include_depth == 1) fail(mark, "includes are nested too deeply; does a file include itself?");
    Open part = begin(mark, Shape::empty, anchor);
    part.node = parse_config(TextFile(origin_.folder / name),
                             {rules_.noun, rules_.most_values - values_, rules_.include_depth - 1});
    count(mark, values_in(part.node));
    finish(std::move(part));
  }

  void count(const YAML::Mark& mark, std::size_t values) {
    values_ += values;
    if (values_ > rules_.most_values) {
      fail(mark, fmt::format("{} may hold at most {} values, aliases included", rules_.noun, rules_.most_values));
    }
  }

  Open begin(const YAML::Mark& mark, Shape shape, YAML::anchor_t anchor) {
    if (open_.size() >= deepest) fail(mark, fmt::format("{} may be nested at most {} deep", rules_.noun, deepest));
    count(mark, 1);
    return {Config(ConfigValue{.shape = shape, .origin = at(mark)}), mark, anchor, values_ - 1};
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    for (const Config& merged : done.merged) {
      for (const auto& entry : merged) {
        if (find_child(done.node, entry.first) == nullptr) done.node.push_back(entry);
      }
    }
    finish(std::move(done));
  }

  void finish(Open done) {
    if (done.anchor != YAML::NullAnchor) anchors_[done.anchor] = {done.node, values_ - done.values_before};
    if (open_.empty()) {
      root_.swap(done.node);
    } else if (Open& parent = open_.back(); parent.node.data().shape == Shape::list) {
      parent.node.push_back({"", {}})->second.swap(done.node);
    } else if (parent.key) {
      add_entry(parent, *std::exchange(parent.key, std::nullopt), done);
    } else if (done.node.data().shape == Shape::scalar) {
      parent.key = done.node.data();
    } else {
      fail(done.mark, "a key must be a plain name");
    }
  }

  void add_entry(Open& map, const ConfigValue& key, Open& value) const {
    if (key.text == "<<") {
      if (value.node.data().shape != Shape::list) {
        map.merged.push_back(value.node);
      } else {
        for (const auto& entry : value.node) map.merged.push_back(entry.second);
      }
      for (const Config& merged : map.merged) {
        if (merged.data().shape != Shape::map) fail(value.mark, "<< merges maps only");
      }
      return;
    }
    if (const Config* first = find_child(map.node, key.text)) {
      throw InputError(fmt::format("{}: {}: this key was already given at {}; keep one", key.origin.label(), key.text,
                                   first->data().origin.label()));
    }
    value.node.data().origin = key.origin;
    map.node.push_back({key.text, {}})->second.swap(value.node);
  }

  Origin origin_;
  YamlRules rules_;
  Config root_;
  std::list<Open> open_;
  std::map<YAML::anchor_t, Anchored> anchors_;
  std::size_t values_ = 0;
  bool started_ = false;
};

}  // namespace

Config parse_config(const std::string& yaml, const Origin& origin, const YamlRules& rules) {
  std::istringstream stream(yaml);
  TreeBuilder builder(origin, rules);
  builder.root().data().origin = origin;
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const char* advice = "check brackets, colons and indentation";
    if (yaml.find("\n\t") != std::string::npos) advice = "indent with blanks, not tabs";
    if (yaml.find("\u00A0") != std::string::npos) advice = "replace its non-breaking spaces with plain ones";
    builder.fail(error.mark, fmt::format("not valid YAML: {}; {}", error.msg, advice));
  }
  return builder.root();
}

Config parse_config(const TextFile& file, const YamlRules& rules) {
  return parse_config(fmt::format("{}\n", fmt::join(file.lines(), "\n")),
                      {file.path().string(), 1, file.path().parent_path()}, rules);
}

const Config* find_child(const Config& map, const std::string& key) {
  const auto found = map.find(key);
  return found == map.not_found() ? nullptr : &found->second;
}

}  // namespace wakeloom
