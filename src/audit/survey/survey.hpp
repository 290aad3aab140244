#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "audit/change/ways.hpp"
#include "audit/settings.hpp"
#include "audit/survey/conditions.hpp"
#include "audit/survey/timeline.hpp"

namespace satbo::audit {

/// Accepted rows in memory, which remember the conditions that they were tested against. Threads may share
/// it.
class Sample {
 public:
  explicit Sample(std::shared_ptr<log::Table> table) : table_(std::move(table)) {}

  const std::shared_ptr<log::Table>& table() const { return table_; }
  std::size_t size() const { return table_->size(); }
  const log::Bitmap& meeting(const rules::Expr& condition) const;
  log::Bitmap meeting_all(const std::vector<rules::Expr>& conditions) const;

 private:
  std::shared_ptr<log::Table> table_;
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
  mutable std::unordered_map<rules::Expr, log::Bitmap, rules::ExprHash, rules::ExprEqual> known_;
};

/// A first look at a log, from which every method starts.
struct Survey {
  const rules::RuleSet& rules;
  /// True of the honest rows under study that no rule rejects.
  rules::Expr accepted;
  log::Profile profile;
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
  /// The accepted rows that each row of the sample stands for.
  double sample_scale() const;
  /// Fetches accepted rows that meet the condition, of which there are about `matching`. Returns how many.
  std::size_t add_to_sample(log::Log& log, const rules::Expr& condition, Count matching);
};

/// True of the rows that the rules accept, and that aren't known to be bad.
rules::Expr honest_acceptance(const rules::RuleSet& rules, const Settings& settings);

/// Takes three scans at most. A log that `is_sifted` holds no other rows than those.
Survey survey_log(const rules::RuleSet& rules, log::Log& log, bool is_sifted, const Settings& settings);

/// Of those that a sender fills in: the fields asked for, or else all that hold a value.
std::vector<std::size_t> tampered_fields(const Survey& survey, const Settings& settings);

}  // namespace satbo::audit
