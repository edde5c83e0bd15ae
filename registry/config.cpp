#include "registry/config.hpp"

#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <boost/algorithm/string/split.hpp>
#include <list>
#include <map>
#include <sstream>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "framework/files/text_file.hpp"

namespace wakeloom {
namespace {

using Shape = ConfigValue::Shape;

// Far above real use; they stop aliases that multiply and brackets without end.
constexpr std::size_t most_values = 200'000;
constexpr std::size_t deepest = 64;

std::vector<std::string> split_key(const std::string& dotted) {
  std::vector<std::string> parts;
  return boost::split(parts, dotted, [](char letter) { return letter == '.'; });
}

// Builds the tree from the parser's events. yaml-cpp's own nodes would hide repeated keys and follow alias cycles.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(Origin origin) : origin_(std::move(origin)) {}

  Config& root() { return root_; }

  [[noreturn]] void fail(const YAML::Mark& mark, const std::string& message) const {
    throw InputError(fmt::format("{}: {}", at(mark).label(), message));
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    if (std::exchange(started_, true)) fail(mark, "a case is one YAML document; remove the --- and what follows");
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish(begin(mark, Shape::empty, anchor)); }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    refuse_tag(mark, tag);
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
    if (tag.size() > 1 && tag.front() == '!') fail(mark, fmt::format("the tag {} means nothing in a case", tag));
  }

  void count(const YAML::Mark& mark, std::size_t values) {
    values_ += values;
    if (values_ > most_values)
      fail(mark, fmt::format("a case may hold at most {} values, aliases included", most_values));
  }

  Open begin(const YAML::Mark& mark, Shape shape, YAML::anchor_t anchor) {
    if (open_.size() >= deepest) fail(mark, fmt::format("a case may be nested at most {} deep", deepest));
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
  Config root_;
  std::list<Open> open_;
  std::map<YAML::anchor_t, Anchored> anchors_;
  std::size_t values_ = 0;
  bool started_ = false;
};

void emit(YAML::Emitter& out, const Config& node, bool one_line) {
  switch (node.data().shape) {
    case Shape::empty:
      out << YAML::Null;
      break;
    case Shape::scalar:
      out << node.data().text;
      break;
    case Shape::list:
      out << YAML::Flow << YAML::BeginSeq;
      for (const auto& entry : node) emit(out, entry.second, true);
      out << YAML::EndSeq;
      break;
    case Shape::map:
      out << (node.empty() || one_line ? YAML::Flow : YAML::Block) << YAML::BeginMap;
      for (const auto& [key, value] : node) {
        out << YAML::Key << key << YAML::Value;
        emit(out, value, one_line);
      }
      out << YAML::EndMap;
      break;
  }
}

}  // namespace

Config parse_config(const std::string& yaml, const Origin& origin) {
  std::istringstream stream(yaml);
  TreeBuilder builder(origin);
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

Config read_config(const std::filesystem::path& file) {
  const TextFile text(file);
  Config config =
      parse_config(fmt::format("{}\n", fmt::join(text.lines(), "\n")), {file.string(), 1, file.parent_path()});
  if (config.data().shape != Shape::map) text.fail("a case is a map of keys such as bodies, wake and time");
  return config;
}

void apply_setting(Config& config, const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::vector<std::string> keys = split_key(std::string(trimmed(setting.substr(0, equals))));
  if (equals == std::string::npos || std::ranges::find(keys, "") != keys.end()) {
    throw InputError(fmt::format("--set {}: write KEY=VALUE, such as wake.cell_size=D/32", setting));
  }
  replace_value(config, std::string(trimmed(setting.substr(0, equals))),
                parse_config(setting.substr(equals + 1), {"--set", 0, {}}));
}

void replace_value(Config& config, const std::string& dotted_key, const Config& value) {
  const Origin& origin = value.data().origin;
  Config* node = &config;
  for (const std::string& key : split_key(dotted_key)) {
    if (node->data().shape == Shape::list)
      throw InputError(fmt::format("{}: {}: a list can only be set whole", origin.label(), dotted_key));
    if (node->data().shape == Shape::scalar) node->push_back({"type", Config(node->data())});
    if (node->data().shape != Shape::map) node->data().implied = true;
    node->data().shape = Shape::map;
    const auto found = node->find(key);
    node = found != node->not_found() ? &found->second : &node->push_back({key, Config({.origin = origin})})->second;
  }
  *node = value;
}

const Config* find_child(const Config& map, const std::string& key) {
  const auto found = map.find(key);
  return found == map.not_found() ? nullptr : &found->second;
}

Origin origin_of(const Config& config, const std::string& dotted_key) {
  const Config* node = &config;
  for (const std::string& key : split_key(dotted_key)) {
    const Config* child = find_child(*node, key);
    if (child == nullptr) break;
    node = child;
  }
  return node->data().origin;
}

std::string to_line(const Config& config) {
  if (config.data().shape == Shape::scalar) return config.data().text;
  YAML::Emitter out;
  emit(out, config, true);
  return out.c_str();
}

std::string to_yaml(const Config& config) {
  YAML::Emitter out;
  emit(out, config, false);
  return std::string(out.c_str()) + "\n";
}

}  // namespace wakeloom
