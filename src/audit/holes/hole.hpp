#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "audit/holes/relation.hpp"
#include "audit/survey/axis.hpp"
#include "audit/survey/sample.hpp"

namespace satbo::audit {

/// Rows by the code of the tampered field.
using Histogram = std::vector<Count>;

/// Values of one field.
struct Region {
  enum class Shape { Missing, Present, Above, Below, Among, Outside, Relation };

  Shape shape;
  /// Of Above and Below; whether the bound itself belongs to the region.
  rules::Number bound;
  bool includes_bound = false;
  /// Whether the traffic stops abruptly short of the bound, as it does at a limit enforced elsewhere.
  bool sharp = false;
  /// Whether it also piles up at the bound, which then has no headroom.
  bool piled = false;
  /// Of Among and Outside.
  std::vector<rules::Value> values;
  /// Of Relation: the region is where this is broken.
  Relation relation;
  /// The classes that the region takes in.
  std::vector<Code> codes;
  /// Of a sharp limit: the rows that would lie just beyond it, if the traffic went on.
  double rows_missed = 0;

  rules::Expr condition(const rules::Expr& subject) const;
  bool is_limit() const { return shape == Shape::Above || shape == Shape::Below; }
  /// Whether it is a bound on how near to zero a value may come.
  bool is_minimum() const { return is_limit() && bound.sign() == -direction(); }
  /// Whether it only says which sign a value has, or that it is not zero.
  bool is_about_sign() const;
  /// 1 for Above, -1 for Below.
  int direction() const { return shape == Shape::Above ? 1 : -1; }
};

/// A rule that an ALLOW waives, though the traffic that it lets through keeps to it.
struct Waiver {
  std::size_t allow;
  /// The names of the two.
  std::string allow_name;
  std::string rule_name;
  rules::Expr allowed;
  /// True where the rule gives no Not Pass.
  rules::Expr demand;
};

/// A region that the accepted rows stay out of wherever the conditions hold. It is a fact about the log
/// alone, and becomes a gap once it is narrowed to what the rules let through.
struct Hole {
  std::size_t field;
  std::vector<rules::Expr> conditions;
  Region region;
  /// The accepted rows that meet the conditions.
  Count support = 0;
  /// How many of them would lie in the region if the conditions made no difference; 0 without conditions.
  double expected = 0;
  /// About how many of them could be moved into the region unnoticed.
  double reach = 0;
  /// Of a relation that holds nearly everywhere: the rows that break it, and that its conditions set aside.
  Count excused = 0;
  /// Of a hole that is such a rule's violation under that ALLOW; else null.
  std::shared_ptr<const Waiver> waiver;
  /// Of one that a search over the catalogue found: the dimensions of its conditions.
  std::vector<std::size_t> dimensions;

  bool is_relation() const { return region.shape == Region::Shape::Relation; }
  /// Its own field, and those that the conditions and the region read.
  std::set<std::size_t> fields() const;
};

/// Turns the figures of a hole that was found among the sample's rows into estimates for the log.
void scale_to_log(Hole& hole, const Sample& sample);

/// True of the rows that bear on the hole.
rules::Expr support_of(const Hole& hole);
/// True of the rows that the hole says don't exist.
rules::Expr precedent_of(const Hole& hole, const rules::Schema& schema);

}  // namespace satbo::audit
