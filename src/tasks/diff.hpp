#pragma once

#include <optional>

#include "base/json.hpp"
#include "review/diff.hpp"
#include "review/outcomes.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::tasks {

struct DiffRequest {
  RuleInput before;
  RuleInput after;
  /// Optional.
  LogInput log;
  DiffOptions options;
};

struct Compared {
  review::Diff diff;
  /// With --bad.
  std::optional<review::LabelledChange> labelled;
  bool redact = false;

  Json json() const;
  std::string text() const;
};

Compared run_diff(DiffRequest request, const Notices& notices);

}  // namespace satbo::tasks
