#include <memory>

#include "base/text.hpp"
#include "cli/arguments.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/outputs.hpp"
#include "report/audit_json.hpp"
#include "satbo/error.hpp"
#include "tasks/diff.hpp"

namespace satbo::cli {
namespace {

struct DiffCommand {
  tasks::DiffRequest request;
  bool fail_on_change = false;
  bool fail_on_looser = false;
  bool fail_on_block = false;
  bool json = false;

  int gate(const review::Diff& result, log::Count wrongly_blocked) const {
    if (fail_on_change && result.verdict() != "equivalent")
      return trip_gate("--fail-on-change", "the verdict is " + std::string(result.verdict()));
    if (fail_on_looser && result.let_through.outcome != logic::Outcome::Impossible) {
      return trip_gate("--fail-on-looser", result.let_through.outcome == logic::Outcome::Possible
                                               ? "the new rules let more through"
                                               : "it is unknown whether the new rules let more through");
    }
    if (fail_on_block && result.rows == 0) return trip_gate("--fail-on-block", "there is no row to judge by");
    if (fail_on_block && wrongly_blocked > 0)
      return trip_gate("--fail-on-block",
                       count_of(wrongly_blocked, request.options.bad.empty() ? "row" : "good row") +
                           " of the log newly blocked");
    return kDone;
  }

  int run() {
    if (fail_on_block && !request.log.is_given()) throw InputError("--fail-on-block needs a LOG");
    request.after.options = request.before.options;
    const tasks::Compared compared = run_diff(request, console_notices());
    json ? print_data(report::to_text(compared.json())) : print_text(compared.text());
    return gate(compared.diff,
                compared.labelled ? compared.labelled->blocked.good.rows : compared.diff.blocked.rows);
  }
};

}  // namespace

Command diff_command() {
  auto command = std::make_shared<DiffCommand>();
  tasks::DiffRequest& request = command->request;
  return {
      .name = "diff",
      .summary = "Show what a change of the rules blocks and lets through",
      .details =
          "The verdict is about all possible transactions: equivalent, stricter, looser, incomparable or "
          "unknown.\n\n"
          "Examples:\n"
          "  satbo diff old.rules new.rules payments.csv\n"
          "  git show main:payments.rules | satbo diff - payments.rules --fail-on-looser",
      .options = Options{{"OLD", &request.before.path, "The rules before the change", "", true},
                         {"NEW", &request.after.path, "The rules after it", "", true},
                         log_argument(request.log, false),
                         {"--fail-on-change", &command->fail_on_change,
                          "Exit with status 1 unless the two are proved equivalent"},
                         {"--fail-on-looser", &command->fail_on_looser,
                          "Exit with status 1 unless it is proved that nothing new gets through"},
                         {"--fail-on-block", &command->fail_on_block,
                          "Exit with status 1 if a row of the log is newly blocked, and isn't labelled bad"},
                         json_option(command->json)} +
                 tasks::options_of(request.options) + tasks::options_of(request.before.options) +
                 tasks::options_of(request.log),
      .run = [command] { return command->run(); }};
}

}  // namespace satbo::cli
