#include <memory>

#include "base/files.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "cli/rule_input.hpp"
#include "report/lint_report.hpp"
#include "report/sarif.hpp"
#include "review/tables.hpp"
#include "rules/binder.hpp"

namespace satbo::cli {
namespace {

struct LintCommand {
  std::string rules_path;
  EngineFlags engine;
  std::string table;
  std::string sarif_path;
  double time_limit = 120;
  bool fail_on_finding = false;
  bool json = false;

  int run() const {
    check_outputs({sarif_path}, {rules_path});
    const Notices notices = console_notices();
    const auto [file, outline] =
        engine.load(rules_path, {.sql = {.table = table}, .whole_model = true}, notices);
    const rules::RuleSet rules = bind_alone(file, notices);
    const review::Lint result =
        outline.is_model() ? review::lint_model(rules, outline, time_limit) : review::lint(rules, time_limit);
    if (!sarif_path.empty()) write_file(sarif_path, report::lint_sarif(result, rules));
    json ? print_data(report::lint_json(result, rules)) : print_text(report::lint_text(result, rules));
    if (fail_on_finding && statements_of(rules).empty() && rules.schema.empty())
      return trip_gate("--fail-on-finding", "the file holds no statement to examine");
    if (!fail_on_finding || result.findings.empty()) return kDone;
    return trip_gate("--fail-on-finding", "the rules were not shown to be free of faults");
  }
};

}  // namespace

Command lint_command() {
  auto command = std::make_shared<LintCommand>();
  Command lint{
      .name = "lint",
      .summary = "Find rules that contradict, repeat or silently ban something",
      .details =
          "Each finding names a minimal set of rules as its cause. What the solver can't decide is listed as "
          "unknown.\n\n"
          "Example:\n"
          "  satbo lint payments.rules --fail-on-finding",
      .options = {{"RULES", &command->rules_path, "The rule file, SQL constraints, or another engine's rules",
                   "", true},
                  {"--fail-on-finding", &command->fail_on_finding,
                   "Exit with status 1 on any finding, unknown ones included"},
                  {"--table", &command->table, "The table to read from a .sql file", "NAME"},
                  sarif_option(command->sarif_path),
                  {"--time-limit",
                   &command->time_limit,
                   "Leave what is still open by then as unknown",
                   "SECONDS",
                   false,
                   {},
                   {{0, 1e9}}},
                  {"--json", &command->json, "Print JSON"}},
      .run = [command] { return command->run(); }};
  command->engine.add_flags(lint.options);
  return lint;
}

}  // namespace satbo::cli
