// The only file that includes CLI11, which is slow to compile.
#include <fmt/core.h>
#include <CLI/CLI.hpp>

#include <csignal>
#include <sstream>

#include "base/files.hpp"
#include "base/run.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

constexpr std::string_view kHowToStart =
    "Start with: satbo audit RULES LOG, or with no rules yet: satbo audit LOG";

CLI::Validator within(std::pair<double, double> range) {
  const auto check = [range](const std::string& text) -> std::string {
    double value = 0;
    if (CLI::detail::lexical_cast(text, value) && value >= range.first && value <= range.second) return {};
    return fmt::format("expected a number from {} to {}, not '{}'", range.first, range.second, text);
  };
  return {check, ""};
}

void add_option(CLI::App& app, const Option& option) {
  const bool is_flag = option.names.starts_with('-');
  CLI::Option* added = std::visit(
      [&]<class T>(T* target) {
        if constexpr (std::is_same_v<T, bool>) {
          return app.add_flag(option.names, *target, option.help);
        } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
          return app.add_option(option.names, *target, option.help)->allow_extra_args(!is_flag);
        } else {
          CLI::Option* valued = app.add_option(option.names, *target, option.help);
          return *target == T{} ? valued : valued->capture_default_str();
        }
      },
      option.target);
  added->type_name(option.value_name)->required(option.required);
  if (!option.choices.empty()) added->check(CLI::IsMember(option.choices));
  if (option.range) added->check(within(*option.range));
}

int parse_and_run(int argc, char** argv) {
  CLI::App app("Finds the one-field changes that a payment system's rules don't catch, and patches them.",
               "satbo");
  app.set_version_flag("--version", "satbo " SATBO_VERSION);
  app.footer(
      std::string(kHowToStart) +
      "\nExit status: 0 done, 1 a --fail-on gate tripped, 2 bad input or usage, 3 an outside system failed.");
  app.require_subcommand(1);
  const std::vector<Command> commands = all_commands();
  std::vector<std::string> names;
  for (const Command& command : commands) {
    CLI::App* parser = app.add_subcommand(command.name, command.summary)->footer(command.details);
    for (const Option& option : command.options) add_option(*parser, option);
    names.push_back(command.name);
  }
  if (argc > 1 && argv[1][0] != '-' && std::find(names.begin(), names.end(), argv[1]) == names.end()) {
    const std::optional<std::string> guess = closest(argv[1], names);
    throw InputError(
        guess ? fmt::format("no such command; did you mean '{}'?", *guess)
              : fmt::format("no such command; the commands are {}\n{}", join(names, ", "), kHowToStart));
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    write_output(text.str());
    return kDone;
  } catch (const CLI::ParseError& error) {
    const std::string command =
        app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw InputError(fmt::format("{}\nRun 'satbo {}--help' for usage.", error.what(), command));
  }
  for (const Command& command : commands) {
    if (app.got_subcommand(command.name)) return command.run();
  }
  return kBadInput;
}

/// A signal also fails the system calls that it interrupts, and those failures are no news.
int fail(int status, std::string_view message) {
  if (!was_interrupted()) print_error(message);
  return status;
}

int run_and_report(int argc, char** argv) {
  try {
    return parse_and_run(argc, argv);
  } catch (const InputError& error) {
    return fail(kBadInput, error.what());
  } catch (const ExternalError& error) {
    return fail(kOutsideFailure, error.what());
  } catch (const std::bad_alloc&) {
    return fail(kOutsideFailure, "out of memory");
  } catch (const std::exception& error) {
    return fail(kOutsideFailure, fmt::format("internal fault, please report it: {}", error.what()));
  }
}

}  // namespace

int run_program(int argc, char** argv) {
  // A closed pipe or a file size limit then fails the write, which is reported like any other failure.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  catch_interrupts();
  const Run run{.cancelled = was_interrupted};
  const RunScope scope(&run);
  const int status = run_and_report(argc, argv);
  clear_progress();
  die_if_interrupted();
  return status;
}

}  // namespace satbo::cli
