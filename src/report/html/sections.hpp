#pragma once

#include "report/html/markup.hpp"
#include "review/native.hpp"
#include "review/triage.hpp"

// The parts of the page. Each is empty where it has nothing to say.
namespace satbo::report::html {

struct Subject {
  const audit::Report& report;
  const review::Triage& triage;
  bool redact;
  /// One for each finding, or none.
  const std::vector<review::Native>& natives;
};

Markup summary(const Subject& subject);
Markup ranked_findings(const Subject& subject);
Markup evasions(const Subject& subject);
Markup other_gaps(const Subject& subject);
Markup shallow_gaps(const Subject& subject);
Markup rule_map(const Subject& subject);
Markup convergence(const Subject& subject);

}  // namespace satbo::report::html
