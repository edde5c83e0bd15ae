#include <fmt/format.h>

#include <boost/algorithm/string.hpp>
#include <boost/program_options.hpp>
#include <ostream>

#include "framework/core/errors.hpp"
#include "framework/core/text.hpp"
#include "registry/plugins.hpp"
#include "registry/program/commands/commands.hpp"
#include "registry/program/embedded.hpp"

namespace wakeloom::commands {
namespace {

namespace po = boost::program_options;

constexpr const char* overview = R"(Loads and wakes of turbines, rotors and wings by vortex methods.

  wakeloom run CASE             simulate a case and write its results
  wakeloom check CASE           check a case and estimate its memory and time
  wakeloom study STUDY          run many variants of a case, and compare them
  wakeloom curve CASE           find a turbine's regulated power curve and annual energy
  wakeloom report DIR           write report.html again for a run, a study or a curve
  wakeloom polar SHAPE          compute an airfoil's polar from its coordinates or NACA name
  wakeloom new [NAME]           copy a ready case to start from, or list them
  wakeloom devices              list the OpenCL devices
  wakeloom list [KIND]          list the modules
  wakeloom describe KIND NAME   show a module's keys; `describe case` shows those of a case
  wakeloom reference            print all keys as Markdown
  wakeloom schema               print the JSON Schema of a case, for editors
  wakeloom completion           print the script that completes these commands in a shell

`wakeloom COMMAND --help` gives a command's options.
)";

// One command's options and its plain words, of which there may be `least` to `most`.
class Arguments {
 public:
  Arguments(std::string usage, std::size_t least, std::size_t most)
      : usage_(std::move(usage)), least_(least), most_(most) {
    options_.add_options()("help,h", po::bool_switch(&help_), "show this text");
  }

  po::options_description_easy_init add() { return options_.add_options(); }

  void add_case_options(CaseSource& source) {
    add()("set", po::value(&source.settings)->value_name("KEY=VALUE"), "replace a key of the case; may be repeated");
    add_plugins(source.plugins);
  }

  void add_threads(int& threads) {
    const auto check = [](int count) {
      if (count < 1 || count > 4096) throw InputError("--threads must be from 1 to 4096");
    };
    add()("threads", po::value(&threads)->value_name("N")->notifier(check), "(all cores)");
  }

  // Sorted, and each once.
  void add_speeds(const char* name, std::vector<double>& speeds, const char* help) {
    const auto read = [name, &speeds](const std::string& list) {
      std::vector<std::string> words;
      for (const std::string& word : boost::split(words, list, boost::is_any_of(","))) {
        speeds.push_back(parse_number(std::string(trimmed(word))).value_or(0));
        if (speeds.back() <= 0 || speeds.back() > 200)
          throw InputError(fmt::format(
              "--{}: \"{}\" is no speed above 0 and up to 200 m/s; write a list such as 4,6,8.5", name, word));
      }
      std::ranges::sort(speeds);
      speeds.erase(std::ranges::unique(speeds).begin(), speeds.end());
    };
    add()(name, po::value<std::string>()->value_name("LIST")->notifier(read), help);
  }

  void add_plugins(std::vector<std::string>& plugins) {
    add()("plugin", po::value(&plugins)->value_name("LIB"), "load more modules; may be repeated");
  }

  // For commands that read no case.
  void add_plugins(Registry& registry) {
    const auto load = [&registry](const std::vector<std::string>& plugins) {
      for (const std::string& plugin : plugins) load_plugin(plugin, registry);
    };
    add()("plugin", po::value<std::vector<std::string>>()->value_name("LIB")->notifier(load),
          "load more modules; may be repeated");
  }

  // Returns false if the user only wanted help.
  bool parse(const std::vector<std::string>& arguments, const Console& console) {
    try {
      const auto style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
      const auto parsed = po::command_line_parser(arguments).options(options_).style(style).run();
      words_ = po::collect_unrecognized(parsed.options, po::include_positional);
      po::variables_map values;
      po::store(parsed, values);
      po::notify(values);
    } catch (const po::unknown_option& error) {
      std::vector<std::string> names;
      for (const auto& option : options_.options()) names.push_back("--" + option->long_name());
      throw InputError(fmt::format("{}; {}", error.what(), suggestion(error.get_option_name(), names)));
    } catch (const po::error& error) {
      throw InputError(error.what());
    }
    if (help_) {
      console.out << "usage: " << usage_ << "\n\n" << options_;
    } else if (words_.size() < least_ || words_.size() > most_) {
      throw InputError("usage: " + usage_);
    }
    words_.resize(most_);
    return !help_;
  }

  [[nodiscard]] const std::string& word(std::size_t index) const { return words_[index]; }

 private:
  std::string usage_;
  std::size_t least_;
  std::size_t most_;
  po::options_description options_{"options", 110};
  std::vector<std::string> words_;
  bool help_ = false;
};

template <bool Study>
int run_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments(Study ? "wakeloom study STUDY [options]" : "wakeloom run CASE [options]", 1, 1);
  CaseSource source;
  RunOptions options;
  std::string output;
  std::string restart;
  arguments.add_case_options(source);
  arguments.add()("output", po::value(&output)->value_name("DIR"),
                  "the results' folder (results/ and the file's name)");
  arguments.add_threads(options.threads);
  arguments.add()("overwrite", po::bool_switch(&options.overwrite),
                  Study ? "repeat the runs that have finished too" : "replace the results of an earlier run");
  if (!Study)
    arguments.add()("restart", po::value(&restart)->value_name("CHECKPOINT"),
                    "go on from a checkpoint, to the case's end");
  if (!arguments.parse(words, console)) return exit_done;
  source.file = arguments.word(0);
  options.output = output;
  options.restart = restart;
  return (Study ? study : run)(registry, source, options, console);
}

int curve_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom curve CASE [options]", 1, 1);
  CaseSource source;
  CurveOptions options;
  arguments.add_case_options(source);
  arguments.add_speeds("speeds", options.speeds, "of the wind in m/s, such as 4,6,8 (cut-in to cut-out)");
  arguments.add_speeds("mean-wind", options.mean_winds,
                       "for the annual energy, in m/s (those of the classes I to III)");
  arguments.add()("shape", po::value(&options.weibull_shape)->value_name("K"), "of its Weibull distribution (2)");
  arguments.add()("output", po::value(&options.output)->value_name("DIR"), "the results' folder (results/NAME_curve)");
  arguments.add_threads(options.threads);
  arguments.add()("overwrite", po::bool_switch(&options.overwrite), "replace an earlier curve");
  if (!arguments.parse(words, console)) return exit_done;
  if (std::isnan(options.weibull_shape) || options.weibull_shape < 0.5 || options.weibull_shape > 10)
    throw InputError("--shape must be from 0.5 to 10");
  source.file = arguments.word(0);
  return curve(registry, source, options, console);
}

int check_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom check CASE [options]", 1, 1);
  CaseSource source;
  bool graph = false;
  arguments.add_case_options(source);
  arguments.add()("graph", po::bool_switch(&graph), "print the step's task graph as Graphviz text");
  if (!arguments.parse(words, console)) return exit_done;
  source.file = arguments.word(0);
  return check(registry, source, graph, console);
}

int list_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom list [KIND] [options]", 0, 1);
  bool json = false;
  arguments.add_plugins(registry);
  arguments.add()("json", po::bool_switch(&json), "print the names as JSON");
  return arguments.parse(words, console) ? list(registry, arguments.word(0), json, console) : exit_done;
}

int describe_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom describe KIND NAME, or wakeloom describe case", 1, 2);
  arguments.add_plugins(registry);
  return arguments.parse(words, console) ? describe(registry, arguments.word(0), arguments.word(1), console)
                                         : exit_done;
}

template <bool Markdown>
int keys_command(Registry& registry, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments(Markdown ? "wakeloom reference [options]" : "wakeloom schema [options]", 0, 0);
  arguments.add_plugins(registry);
  return arguments.parse(words, console) ? (Markdown ? reference : schema)(registry, console) : exit_done;
}

int report_command(Registry& /*registry*/, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom report DIR", 1, 1);
  return arguments.parse(words, console) ? report(arguments.word(0), console) : exit_done;
}

int polar_command(Registry& /*registry*/, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom polar SHAPE --re NUMBER [options]", 1, 1);
  PolarOptions options;
  const auto add_number = [&](const char* name, double& value, const char* unit, const char* help) {
    arguments.add()(name, po::value(&value)->value_name(unit)->default_value(value), help);
  };
  arguments.add()("re", po::value(&options.reynolds_numbers)->value_name("NUMBER"),
                  "a Reynolds number; may be repeated");
  arguments.add()("inviscid", po::bool_switch(&options.inviscid), "leave the boundary layer out");
  add_number("from", options.from, "DEG", "the first angle of attack");
  add_number("to", options.to, "DEG", "the last");
  add_number("step", options.step, "DEG", "between them");
  add_number("n-crit", options.critical_amplification, "N", "transition is where waves have grown by e^N");
  add_number("suction-trip", options.trips[0], "X", "the share of the chord by which transition is forced");
  add_number("pressure-trip", options.trips[1], "X", "likewise");
  arguments.add()("output", po::value(&options.output)->value_name("FILE"), "the CSV file (the standard output)");
  arguments.add()("overwrite", po::bool_switch(&options.overwrite), "replace it if it exists");
  if (!arguments.parse(words, console)) return exit_done;
  options.shape = arguments.word(0);
  return polar(options, console);
}

int new_command(Registry& /*registry*/, const std::vector<std::string>& words, const Console& console) {
  Arguments arguments("wakeloom new [NAME [DIR]]", 0, 2);
  return arguments.parse(words, console) ? copy_ready(arguments.word(0), arguments.word(1), console) : exit_done;
}

int completion_command(Registry& /*registry*/, const std::vector<std::string>& words, const Console& console) {
  if (Arguments("source <(wakeloom completion)", 0, 0).parse(words, console))
    console.out << program_text("completion.bash");
  return exit_done;
}

int devices_command(Registry& /*registry*/, const std::vector<std::string>& words, const Console& console) {
  return Arguments("wakeloom devices", 0, 0).parse(words, console) ? devices(console) : exit_done;
}

int choose(Registry registry, const std::vector<std::string>& arguments, const Console& console) {
  if (arguments.empty()) throw InputError(std::string(trimmed(overview)));
  const std::string& name = arguments.front();
  if (name == "--help" || name == "-h" || name == "help" || name == "--version") {
    console.out << (name == "--version" ? "wakeloom " WAKELOOM_VERSION "\n" : overview);
    return exit_done;
  }
  if (!console.ranks->first() && name != "run" && name != "check" && name != "study") return exit_done;
  std::vector<std::string> names;
  using Command = int (*)(Registry&, const std::vector<std::string>&, const Console&);
  for (const auto& [known, command] :
       std::initializer_list<std::pair<const char*, Command>>{{"run", run_command<false>},
                                                              {"check", check_command},
                                                              {"study", run_command<true>},
                                                              {"curve", curve_command},
                                                              {"report", report_command},
                                                              {"polar", polar_command},
                                                              {"new", new_command},
                                                              {"devices", devices_command},
                                                              {"list", list_command},
                                                              {"describe", describe_command},
                                                              {"reference", keys_command<true>},
                                                              {"schema", keys_command<false>},
                                                              {"completion", completion_command}}) {
    if (name == known) return command(registry, {arguments.begin() + 1, arguments.end()}, console);
    names.emplace_back(known);
  }
  throw InputError(fmt::format("unknown command \"{}\"; {}", name, suggestion(name, names)));
}

}  // namespace

int dispatch(const Registry& registry, const std::vector<std::string>& arguments, const Console& console) {
  try {
    int status = exit_done;
    console.ranks->together([&] { status = choose(registry, arguments, console); });
    return status;
  } catch (const InputError& error) {
    console.errors << error.what() << '\n';
    return exit_bad_input;
  } catch (const std::bad_alloc&) {
    console.errors
        << "error: out of memory; use larger cells or a shorter wake, or restart from the last checkpoint with more\n";
  } catch (const std::exception& error) {
    console.errors << "error: " << error.what() << '\n';
  }
  return exit_failed;
}

}  // namespace wakeloom::commands
