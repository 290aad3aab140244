#include "tasks/diff.hpp"

#include "report/diff_report.hpp"
#include "report/outcomes_report.hpp"
#include "satbo/error.hpp"
#include "tasks/options.hpp"
#include "tasks/settings.hpp"

namespace satbo::tasks {
namespace {

void check_diff_usage(const DiffRequest& request) {
  validate(request.options);
  if (request.before.path == "-" && request.after.path == "-")
    throw InputError("OLD and NEW can't both come from standard input");
  if (!request.log.is_given() && !request.log.where.empty()) throw InputError("--where needs a LOG");
  if (!request.log.is_given() && !request.options.bad.empty()) throw InputError("--bad needs a LOG");
  if (request.options.bad.empty() && !request.options.amount.empty())
    throw InputError("--amount needs --bad");
}

}  // namespace

Json Compared::json() const {
  Json json = report::diff_json(diff, redact);
  if (labelled) json["labels"] = report::outcomes_json(*labelled);
  return json;
}

std::string Compared::text() const {
  return report::diff_text(diff, redact) + (labelled ? report::outcomes_text(*labelled) : "");
}

Compared run_diff(DiffRequest request, const Notices& notices) {
  check_diff_usage(request);
  const DiffOptions& options = request.options;
  request.before.has_other_files = request.after.has_other_files = true;
  const auto [before, old_outline] = load_rules(request.before, request.log, true, notices);
  const auto [after, new_outline] = load_rules(request.after, request.log, true, notices);
  for (const RuleInput* input : {&request.before, &request.after})
    refuse_idle_options(input->options, {old_outline.format, new_outline.format});
  Compared compared{.redact = options.redact};
  if (!request.log.is_given()) {
    compared.diff = review::diff(review::align(before, after, notices), nullptr, options.time_limit_seconds);
    return compared;
  }
  const SharedLog shared = open_shared_log({before, after}, request.log, LogUse::Explore, notices);
  if (const rules::Expr label = bind_bad(shared.rules[1], options.bad))
    compared.labelled = review::weigh_change(shared.rules[0], shared.rules[1], *shared.log, label,
                                             amount_named(shared.rules[1].schema, options.amount));
  compared.diff = review::diff(review::align_to_log(shared.rules[0], shared.rules[1]), shared.log.get(),
                               options.time_limit_seconds);
  return compared;
}

}  // namespace satbo::tasks
