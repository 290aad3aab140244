#include "cli/first_rules.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "base/text.hpp"
#include "cli/arguments.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"
#include "tasks/call.hpp"
#include "tasks/harden.hpp"

namespace satbo::cli {
namespace {

/// A script whose LOG is unset must fail, and not audit its rule file as if that were a table.
bool holds_rules(const std::string& path) {
  if (tasks::is_named_like_rules(path)) return true;
  std::error_code unreadable;
  if (!std::filesystem::is_regular_file(path, unreadable)) return false;
  try {
    rules::Source source = rules::read_source(path, {});
    const bool is_blank = trim(source.text).empty();
    importers::import_source(std::move(source), {}, {});
    return !is_blank;
  } catch (const InputError&) {
    return false;
  }
}

std::string as_shell_word(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-+./:=,@").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

Options carried_options(tasks::HardenRequest& request) {
  return tasks::options_of(request.options) + tasks::options_of(request.log);
}

/// The flags whose values aren't the defaults.
std::string flags_of(tasks::HardenRequest request) {
  tasks::HardenRequest untouched;
  const Options given = carried_options(request);
  const Options defaults = carried_options(untouched);
  std::string flags;
  for (std::size_t i = 0; i < given.size(); ++i) {
    const auto add = [&](const auto& value) {
      const std::string text = fmt::format("{}", value);
      flags += " " + given[i].names + (text.starts_with('-') ? "=" : " ") + as_shell_word(text);
    };
    std::visit(
        [&]<class T>(T* value) {
          if (*value == *std::get<T*>(defaults[i].target)) return;
          if constexpr (std::is_same_v<T, bool>) {
            flags += " " + given[i].names;
          } else if constexpr (std::is_same_v<T, std::vector<std::string>>) {
            std::ranges::for_each(*value, add);
          } else {
            add(*value);
          }
        },
        given[i].target);
  }
  return flags;
}

std::string unused_rule_file() {
  std::string name = "first.rules";
  std::error_code unreadable;
  for (int attempt = 2; std::filesystem::exists(name, unreadable); ++attempt)
    name = fmt::format("first-{}.rules", attempt);
  return name;
}

}  // namespace

Options with_log_and_any_rules(tasks::RuleInput& rules, tasks::LogInput& log, const Options& own) {
  Options options = with_rules_and_log(rules, log, own);
  options[0].help += "; leave it out if you have none yet";
  options[0].required = options[1].required = false;
  return options;
}

bool settle_rules_and_log(tasks::RuleInput& rules, tasks::LogInput& log) {
  const std::string first = rules.path;
  if (first.empty() && log.locations.empty())
    throw InputError("LOG is required: a file of transactions, such as a CSV");
  const bool may_be_log = log.locations.empty() || tasks::is_named_like_log(first);
  if (!may_be_log || holds_rules(first)) {
    if (log.locations.empty()) throw InputError("LOG is required, after the rules in " + first);
    return true;
  }
  if (const auto late = std::ranges::find_if(log.locations, holds_rules); late != log.locations.end())
    throw InputError(*late + " holds rules; RULES come before the LOG");
  log.locations.insert(log.locations.begin(), first);
  const RuleOptions options = rules.options;
  rules = tasks::no_rules(log);
  rules.options = options;
  return false;
}

std::string advise_newcomer(const tasks::AuditRequest& request, const audit::Report& report) {
  if (report.findings.empty())
    return "No pattern was found to propose a rule from. A longer log may show some.";
  tasks::HardenRequest next{.log = request.log, .options = {.audit = request.options}};
  next.log.journal.clear();  // A journal is for one command's scans.
  std::string command = "satbo harden";
  for (const std::string& location : request.log.locations)
    command += " " + as_shell_word(tasks::without_passwords(location));
  return fmt::format(
      "Next, write a first rule file, which enforces the safe findings and watches the rest:\n  {}{} -o {}",
      command, flags_of(next), unused_rule_file());
}

}  // namespace satbo::cli
