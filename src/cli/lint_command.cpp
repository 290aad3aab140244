#include <memory>

#include "base/files.hpp"
#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "report/audit_json.hpp"
#include "report/sarif.hpp"
#include "tasks/lint.hpp"

namespace satbo::cli {
namespace {

struct LintCommand {
  tasks::LintRequest request;
  std::string sarif_path;
  bool fail_on_finding = false;
  bool json = false;

  int run() const {
    check_outputs({sarif_path}, {request.rules.path});
    const tasks::Linted linted = run_lint(request, console_notices());
    const auto& [rules, result] = linted;
    if (!sarif_path.empty()) write_file(sarif_path, report::lint_sarif(result, rules));
    json ? print_data(report::to_text(linted.json())) : print_text(linted.text());
    if (fail_on_finding && statements_of(rules).empty() && rules.schema.empty())
      return trip_gate("--fail-on-finding", "the file holds no statement to examine");
    if (!fail_on_finding || result.findings.empty()) return kDone;
    return trip_gate("--fail-on-finding", "the rules were not shown to be free of faults");
  }
};

}  // namespace

Command lint_command() {
  auto command = std::make_shared<LintCommand>();
  tasks::LintRequest& request = command->request;
  return {
      .name = "lint",
      .summary = "Find rules that contradict, repeat or silently ban something",
      .details =
          "Each finding names a minimal set of rules as its cause. What the solver can't decide is listed as "
          "unknown.\n\n"
          "Example:\n"
          "  satbo lint payments.rules --fail-on-finding",
      .options = Options{rules_argument(request.rules),
                         {"--fail-on-finding", &command->fail_on_finding,
                          "Exit with status 1 on any finding, unknown ones included"},
                         tasks::sql_table_option(request.rules.options),
                         sarif_option(command->sarif_path),
                         json_option(command->json)} +
                 tasks::options_of(request.options) + tasks::options_of(request.rules.options),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
