#pragma once

#include <optional>
#include <set>
#include <vector>

#include "audit/survey/axis.hpp"

namespace satbo::audit {

/// One candidate part of a precondition.
struct Condition {
  enum class Form {
    /// `= v` or IS NULL.
    OneValue,
    /// Written in a rule, or the opposite of that.
    Stated,
    /// `<> v` or IS NOT NULL.
    Exclusion,
    /// A bound taken from the log.
    Threshold,
  };

  rules::Expr expr;
  Form form;
  std::set<std::size_t> fields;
  std::size_t dimension;
  /// For each code of the dimension, whether the condition is true there.
  std::vector<bool> codes;
  /// Of a threshold: the ones some way outside and inside it, for judging how abruptly the log changes.
  std::optional<std::size_t> wider;
  std::optional<std::size_t> narrower;
};

/// The conditions that a search ranges over.
struct Catalogue {
  /// One for each field, then one for each prefix, window of time or atom of the rules that no field's
  /// classes decide.
  std::vector<log::Dimension> dimensions;
  std::vector<Condition> conditions;
  /// Whether the log offered more than these.
  bool narrowed = false;
};

Catalogue make_catalogue(const rules::RuleSet& rules, const std::vector<Axis>& axes,
                         std::optional<std::size_t> time_field, const log::Profile& profile,
                         const log::Table& sample);

}  // namespace satbo::audit
