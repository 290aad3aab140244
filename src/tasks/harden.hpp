#pragma once

#include <string>
#include <variant>

#include "audit/harden/revision.hpp"
#include "base/json.hpp"
#include "tasks/rule_input.hpp"

namespace satbo::tasks {

struct HardenRequest {
  RuleInput rules;
  LogInput log;
  HardenOptions options;
  /// Where the caller means to write the new rules, if anywhere. The task itself writes nothing.
  std::string output;
};

struct Hardened {
  std::variant<audit::Hardening, audit::Review> outcome;
  /// The new rule file, in the encoding of the old.
  std::string bytes;

  Json json() const;
  /// `output` is where the rules were written.
  std::string text(const std::string& output) const;
};

Hardened run_harden(const HardenRequest& request, const Notices& notices);

}  // namespace satbo::tasks
