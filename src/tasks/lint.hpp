#pragma once

#include "base/json.hpp"
#include "review/lint.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::tasks {

struct LintRequest {
  RuleInput rules;
  LintOptions options;
};

struct Linted {
  rules::RuleSet rules;
  review::Lint lint;

  Json json() const;
  std::string text() const;
};

Linted run_lint(const LintRequest& request, const Notices& notices);

}  // namespace satbo::tasks
