#pragma once

#include <set>
#include <vector>

#include "audit/holes/relation.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// A relation that the sample obeys wherever the conditions hold, but for a few exceptions.
struct Scoped {
  Relation relation;
  std::vector<rules::Expr> conditions;
  /// The rows of the sample that meet the conditions and keep the relation.
  log::Bitmap rows;
  /// How many of them would break it if its fields had nothing to do with each other.
  double expected = 0;
  /// Where it holds nearly everywhere: the rows that break it, and that the conditions set aside.
  Count excused = 0;

  bool holds_overall() const { return conditions.empty() || excused > 0; }
};

/// What a relation says of each row of the sample.
struct Outcomes {
  log::Bitmap kept;
  log::Bitmap broken;
  /// The rows that show it to be more than a difference in size. For most relations, all that keep it.
  log::Bitmap telling;
};

/// Finds where in the sample a relation holds: overall, with or without exceptions, or else under one or two
/// conditions.
class ScopeFinder {
 public:
  ScopeFinder(const Survey& survey, const Settings& settings);

  /// `claims` is the number of relations like this one that are being tried.
  std::vector<Scoped> find(const Relation& relation, const Outcomes& outcomes, double claims) const;

  /// Whether there are too many conditions to try every pair.
  bool is_narrowed() const;

 private:
  struct Scope {
    std::vector<const Condition*> parts;
    log::Bitmap rows;
    double width;
  };

  bool is_clean(const log::Bitmap& broken, const log::Bitmap& rows) const;
  std::vector<Scope> clean_scopes(const std::set<std::size_t>& fields, const Outcomes& outcomes) const;
  double evidence(const Scope& scope, const log::Bitmap& open, const log::Bitmap& broken) const;
  /// The condition that sets aside every exception and little else. Null if there is none.
  rules::Expr excuse_for(const std::set<std::size_t>& fields, const Outcomes& outcomes) const;
  /// How many of the rows would break it if the subject came from another of them.
  double chance_breaks(const Relation& relation, const log::Bitmap& rows) const;

  const Survey& survey_;
  const Sample& sample_;
  const Settings& settings_;
  std::vector<std::pair<const Condition*, const log::Bitmap*>> conditions_;
};

}  // namespace satbo::audit
