#pragma once

#include <vector>

#include "audit/change/ways.hpp"
#include "audit/settings.hpp"
#include "audit/survey/conditions.hpp"
#include "audit/survey/sample.hpp"
#include "audit/survey/strata.hpp"
#include "audit/survey/timeline.hpp"

namespace satbo::audit {

/// A first look at a log, from which every method starts.
struct Survey {
  const rules::RuleSet& rules;
  /// True of the honest rows under study that no rule rejects. It is TRUE itself where they all are.
  rules::Expr accepted;
  log::Profile profile;
  /// How the sample was drawn: evenly, and more densely from rare segments. Empty if it is complete.
  std::vector<log::Stratum> strata;
  Sample sample;
  /// Whether the sample holds every accepted row, so that the log needn't be asked again.
  bool is_complete;
  std::vector<Axis> axes;
  Catalogue catalogue;
  Timeline timeline;
  /// The main amount, by which money at stake is measured.
  std::optional<std::size_t> amount;
  /// For each field.
  std::vector<Ways> ways;
  /// For each ALLOW and each rule: whether the sample's rows that the ALLOW is true of all pass the rule.
  std::vector<std::vector<bool>> kept_under_allow;

  log::Groups sample_groups() const;
  /// Those of the accepted rows that the strata draw.
  std::shared_ptr<log::Table> draw(log::Log& log, const std::vector<log::Stratum>& wanted) const;
  /// Draws the sample again, with more rows of these segments. It asks nothing if there is no room for more.
  void enrich(log::Log& log, const std::vector<Segment>& segments);
};

/// True of the rows that the rules accept, and that aren't known to be bad.
rules::Expr honest_acceptance(const rules::RuleSet& rules, const Settings& settings);

/// Takes three scans at most. A log that `is_sifted` holds no other rows than those.
Survey survey_log(const rules::RuleSet& rules, log::Log& log, bool is_sifted, const Settings& settings);

/// Of those that a sender fills in: the fields asked for, or else all that hold a value.
std::vector<std::size_t> tampered_fields(const Survey& survey, const Settings& settings);

}  // namespace satbo::audit
