#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "audit/change/change.hpp"
#include "audit/history/story.hpp"
#include "audit/holes/hole.hpp"
#include "rules/rule_set.hpp"

namespace satbo::audit {

enum class Kind {
  UnguardedValue,
  MissingLimit,
  GenerousLimit,
  UnseenCombination,
  BrokenRelation,
  SignFlip,
  MissingValue,
  UnknownValue,
  OutOfRange,
};

/// As in JSON: "unguarded-value".
std::string_view name_of(Kind kind);

/// A real row, and the same after a change with which the rules still accept it.
struct Example {
  /// Counts data rows from 1. Nothing for a database.
  std::optional<Count> row_number;
  rules::Row row;
  rules::Row changed;
};

struct Gap {
  /// What the log says, before the rules are steered around. Holds the tampered field.
  Hole hole;
  /// How the hole is reached. Its chosen field is the hole's, unless that is one of the followers.
  std::shared_ptr<const Change> change;
  /// Whether an earlier proof is of the same hole, and this one only adds rows.
  bool is_further_way = false;
  Kind kind;
  /// One of those that nearly every field has: missing, unknown or out of range, whatever the other fields.
  bool shallow = false;
  bool changes_an_amount = false;
  /// Beyond the patch's, it may say that the other rules pass, where the change can cost an ALLOW.
  rules::Expr precondition;
  rules::Expr action;
  bool proved = false;
  /// The places of the rules that the precondition or the action steers around.
  std::vector<std::size_t> avoided;
  /// Values that the chosen field can be changed to, as expressions over the untouched row.
  std::vector<rules::Expr> targets;
  /// True of the accepted rows that are covered.
  rules::Expr exposure;

  /// Until then, `covered` and `precedents` are 0, and the hole's support may be an estimate.
  bool is_counted = false;
  Count covered = 0;
  /// Accepted rows that meet precondition and action already, which only a tolerance admits.
  Count precedents = 0;
  /// The numbers of the first of them, in a file.
  std::vector<Count> precedent_rows;
  Example example;
  /// Some of the replayed rows after the change, the example first, and each as it was before.
  std::vector<rules::Row> tampered;
  std::vector<rules::Row> originals;
  /// Of a limit, if every row was looked at: the value that comes nearest.
  std::optional<rules::Value> nearest;
  /// Where the precondition only excludes categories: the commonest that remain, with their shares.
  std::vector<std::pair<rules::Expr, double>> segments;

  /// Rejects exactly the transactions that meet precondition and action.
  rules::Rule patch;
  /// The same effect in fewer words: it also rejects some that other rules reject already.
  rules::Rule short_patch;
  /// Other fields through which the same transactions can be reached.
  std::vector<std::size_t> also_through;
  /// Of a proof about an account's history; else null. Its patches read Report::history_schema.
  std::shared_ptr<const Story> story;

  std::size_t field() const { return hole.field; }
  /// Those that the example changes, the chosen one first.
  std::vector<std::size_t> changed_fields() const {
    return differing_fields(*change, example.row, example.changed);
  }
};

}  // namespace satbo::audit
