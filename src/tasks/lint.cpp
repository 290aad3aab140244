#include "tasks/lint.hpp"

#include "report/lint_report.hpp"
#include "review/tables.hpp"
#include "rules/binder.hpp"
#include "tasks/options.hpp"

namespace satbo::tasks {

Json Linted::json() const {
  return report::lint_json(lint, rules);
}

std::string Linted::text() const {
  return report::lint_text(lint, rules);
}

Linted run_lint(const LintRequest& request, const Notices& notices) {
  validate(request.options);
  const double seconds = request.options.time_limit_seconds;
  const auto [file, outline] = load_rules(request.rules, {.whole_model = true}, notices);
  const rules::RuleSet set = bind_alone(file, notices);
  return {set, outline.is_model() ? review::lint_model(set, outline, seconds) : review::lint(set, seconds)};
}

}  // namespace satbo::tasks
