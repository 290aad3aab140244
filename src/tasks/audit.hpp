#pragma once

#include <string>
#include <vector>

#include "audit/report.hpp"
#include "base/json.hpp"
#include "review/native.hpp"
#include "review/triage.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::tasks {

struct AuditRequest {
  RuleInput rules;
  LogInput log;
  AuditOptions options;
};

struct Audited {
  OpenLog open;
  audit::Report report;
  /// The findings in the terms of another engine; none for other rules.
  std::vector<review::Native> natives;
  bool redact = false;

  Json json() const;
  std::string text(bool full) const;
  std::string html(const review::Triage& triage) const;
  /// Without a baseline.
  std::string html() const;
};

Audited run_audit(const AuditRequest& request, const Notices& notices);

}  // namespace satbo::tasks
