#include <nlohmann/json.hpp>

#include <memory>

#include "base/text.hpp"
#include "cli/audit_options.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/log_options.hpp"
#include "cli/outputs.hpp"
#include "cli/rule_input.hpp"
#include "report/audit_json.hpp"
#include "report/diff_report.hpp"
#include "report/outcomes_report.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

struct DiffCommand {
  std::string old_path;
  std::string new_path;
  EngineFlags engine{.has_other_files = true};
  LogOptions log;
  std::string bad;
  std::string amount;
  double time_limit = 120;
  bool fail_on_change = false;
  bool fail_on_looser = false;
  bool fail_on_block = false;
  bool redact = false;
  bool json = false;

  review::Diff compare(std::optional<review::LabelledChange>& labelled) const {
    const Notices notices = console_notices();
    const auto [before, old_outline] = engine.load(old_path, log, true, notices);
    const auto [after, new_outline] = engine.load(new_path, log, true, notices);
    engine.refuse_if_idle({old_outline.format, new_outline.format});
    if (log.location.empty()) return diff(review::align(before, after, notices), nullptr, time_limit);
    const SharedLog shared = open_shared_log({before, after}, log, LogUse::Explore, notices);
    if (const rules::Expr label = bind_bad(shared.rules[1], bad))
      labelled = review::weigh_change(shared.rules[0], shared.rules[1], *shared.log, label,
                                      amount_named(shared.rules[1].schema, amount));
    return diff(review::align_to_log(shared.rules[0], shared.rules[1]), shared.log.get(), time_limit);
  }

  int gate(const review::Diff& result, satbo::log::Count wrongly_blocked) const {
    if (fail_on_change && result.verdict() != "equivalent")
      return trip_gate("--fail-on-change", "the verdict is " + std::string(result.verdict()));
    if (fail_on_looser && result.let_through.outcome != logic::Outcome::Impossible) {
      return trip_gate("--fail-on-looser", result.let_through.outcome == logic::Outcome::Possible
                                               ? "the new rules let more through"
                                               : "it is unknown whether the new rules let more through");
    }
    if (fail_on_block && result.rows == 0) return trip_gate("--fail-on-block", "there is no row to judge by");
    if (fail_on_block && wrongly_blocked > 0)
      return trip_gate("--fail-on-block", count_of(wrongly_blocked, bad.empty() ? "row" : "good row") +
                                              " of the log newly blocked");
    return kDone;
  }

  int run() const {
    if (old_path == "-" && new_path == "-")
      throw InputError("OLD and NEW can't both come from standard input");
    if (log.location.empty() && (fail_on_block || !log.where.empty()))
      throw InputError(std::string(fail_on_block ? "--fail-on-block" : "--where") + " needs a LOG");
    if (log.location.empty() && !bad.empty()) throw InputError("--bad needs a LOG");
    if (bad.empty() && !amount.empty()) throw InputError("--amount needs --bad");
    std::optional<review::LabelledChange> labelled;
    const review::Diff result = compare(labelled);
    if (json) {
      nlohmann::ordered_json data = report::diff_json(result, redact);
      if (labelled) data["labels"] = report::outcomes_json(*labelled);
      print_data(report::to_text(data));
    } else {
      print_text(report::diff_text(result, redact) + (labelled ? report::outcomes_text(*labelled) : ""));
    }
    return gate(result, labelled ? labelled->blocked.good.rows : result.blocked.rows);
  }
};

}  // namespace

Command diff_command() {
  auto options = std::make_shared<DiffCommand>();
  Command command{
      .name = "diff",
      .summary = "Show what a change of the rules blocks and lets through",
      .details =
          "The verdict is about all possible transactions: equivalent, stricter, looser, incomparable or "
          "unknown.\n\n"
          "Examples:\n"
          "  satbo diff old.rules new.rules payments.csv\n"
          "  git show main:payments.rules | satbo diff - payments.rules --fail-on-looser",
      .options = {{"OLD", &options->old_path, "The rules before the change", "", true},
                  {"NEW", &options->new_path, "The rules after it", "", true},
                  {"LOG", &options->log.location,
                   "Transactions to count the effect on: a file, - or a database URL"},
                  {"--fail-on-change", &options->fail_on_change,
                   "Exit with status 1 unless the two are proved equivalent"},
                  {"--fail-on-looser", &options->fail_on_looser,
                   "Exit with status 1 unless it is proved that nothing new gets through"},
                  {"--fail-on-block", &options->fail_on_block,
                   "Exit with status 1 if a row of the log is newly blocked, and isn't labelled bad"},
                  bad_option(options->bad),
                  amount_option(options->amount),
                  {"--redact", &options->redact, "Leave the log's rows out"},
                  {"--time-limit",
                   &options->time_limit,
                   "Leave what is still open by then as unknown",
                   "SECONDS",
                   false,
                   {},
                   {{0, 1e9}}},
                  {"--json", &options->json, "Print JSON"}},
      .run = [options] { return options->run(); }};
  options->engine.add_flags(command.options);
  options->log.add_flags(command.options);
  return command;
}

}  // namespace satbo::cli
