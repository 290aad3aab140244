#pragma once

#include <functional>
#include <set>
#include <vector>

#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Something that the sample's fields obey among themselves wherever the conditions hold.
struct Relation {
  /// A comparison, with the field that it is most naturally about on the left.
  rules::Expr claim;
  std::vector<rules::Expr> conditions;
  /// The rows of the sample that meet the conditions, and where the claim is not NULL.
  log::Bitmap rows;
  /// How many of them would break it if the fields, or the conditions, made no difference.
  double expected = 0;
};

/// Finds where in the sample a claim holds: overall, or else under one or two conditions.
class ScopeFinder {
 public:
  /// How many of these rows would break the claim if its fields had nothing to do with each other.
  using ChanceBreaks = std::function<double(const log::Bitmap& rows)>;

  ScopeFinder(const Survey& survey, const Settings& settings);

  /// `claims` is the number of claims like this one that are being tried. Rows that are `explained` are no
  /// evidence.
  std::vector<Relation> find(const rules::Expr& claim, double claims, log::Bitmap explained,
                             const ChanceBreaks& chance) const;

 private:
  struct Scope {
    std::vector<const Condition*> parts;
    log::Bitmap rows;
    double width;
  };

  bool is_clean(const log::Bitmap& broken, const log::Bitmap& rows) const;
  std::vector<Scope> clean_scopes(const std::set<std::size_t>& fields, const log::Bitmap& kept,
                                  const log::Bitmap& broken) const;
  double evidence(const Scope& scope, const log::Bitmap& open, const log::Bitmap& broken) const;

  const Sample& sample_;
  const Settings& settings_;
  std::vector<std::pair<const Condition*, const log::Bitmap*>> conditions_;
};

}  // namespace satbo::audit
