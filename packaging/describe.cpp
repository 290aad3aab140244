// Writes the man page and the shell completion from the table of commands: describe MAN_PAGE COMPLETION
#include <fmt/core.h>

#include <cstdio>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/command.hpp"

namespace {

using satbo::join;
using satbo::cli::Command;
using satbo::cli::Option;

std::string roff(const std::string& text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    escaped += letter == '-'    ? "\\-"
               : letter == '\\' ? "\\e"
               : letter == '\'' ? "\\(aq"
               : letter == '\n' ? "\n\\&"
                                : std::string(1, letter);
  }
  return escaped;
}

bool is_flag(const Option& option) {
  return option.names.starts_with('-');
}

std::string default_of(const Option& option) {
  if (const auto* text = std::get_if<std::string*>(&option.target)) return **text;
  if (const auto* whole = std::get_if<std::int64_t*>(&option.target))
    return **whole == 0 ? "" : fmt::format("{}", **whole);
  if (const auto* size = std::get_if<std::size_t*>(&option.target))
    return **size == 0 ? "" : std::to_string(**size);
  if (const auto* number = std::get_if<double*>(&option.target))
    return **number <= 0 ? "" : fmt::format("{}", **number);
  return {};
}

std::string man_section(const Command& command) {
  std::string usage = "satbo " + command.name;
  std::string options;
  for (const Option& option : command.options) {
    if (!is_flag(option)) usage += option.required ? " " + option.names : " [" + option.names + "]";
    std::string help = option.help + ".";
    if (!option.choices.empty()) help += " One of " + join(option.choices, ", ") + ".";
    if (!default_of(option).empty()) help += " Default: " + default_of(option) + ".";
    options += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(option.names), roff(option.value_name),
                           roff(help));
  }
  return fmt::format(".SS {}\n{}.\n{}.PP\n.nf\n{}\n.fi\n", roff(usage), roff(command.summary), options,
                     roff(command.details));
}

std::string man_page(const std::vector<Command>& commands) {
  std::string page = ".TH SATBO 1 \"\" \"satbo " SATBO_VERSION R"("
.SH NAME
satbo \- find, prove and patch gaps in payment rules
.SH SYNOPSIS
.B satbo
.I COMMAND
.RI [ ARGUMENT ...]
.SH DESCRIPTION
satbo audits verification rules against a transaction log.
It finds the changes to one field that no rule catches, proves them, ranks them by the share of traffic exposed,
and writes the rule that closes each.
A gap is a question for the rules' owner, not proof of fraud, and a patch is a proposal.
.SH COMMANDS
)";
  for (const Command& command : commands) page += man_section(command);
  return page + R"(.SH EXIT STATUS
0 done; 1 a \fB\-\-fail\-on\fR gate tripped; 2 bad input or usage; 3 an outside system failed.
.SH SEE ALSO
The manual and the examples in share/doc/satbo.
)";
}

std::string completion(const std::vector<Command>& commands) {
  std::vector<std::string> names{"--help", "--version"};
  std::string choices;
  std::string flags;
  for (const Command& command : commands) {
    names.push_back(command.name);
    std::vector<std::string> own{"--help"};
    for (const Option& option : command.options) {
      const std::string flag = option.names.substr(option.names.find(',') + 1);
      if (is_flag(option)) own.push_back(flag);
      if (!option.choices.empty())
        choices += fmt::format("    '{} {}') words='{}' ;;\n", command.name,
                               is_flag(option) ? flag : command.name, join(option.choices, " "));
    }
    flags += fmt::format("    {}) words='{}' ;;\n", command.name, join(own, " "));
  }
  return fmt::format(R"(_satbo() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case "${{COMP_WORDS[1]}} ${{COMP_WORDS[COMP_CWORD - 1]}}" in
{}  esac
  [[ $word == -* ]] && case ${{COMP_WORDS[1]}} in
{}  esac
  ((COMP_CWORD == 1)) && words='{}'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _satbo satbo
)",
                     choices, flags, join(names, " "));
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return satbo::cli::kBadInput;
  try {
    const std::vector<Command> commands = satbo::cli::all_commands();
    satbo::write_file(argv[1], man_page(commands));
    satbo::write_file(argv[2], completion(commands));
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return satbo::cli::kOutsideFailure;
  }
}
