#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

/// A real row, and a value for the tampered field with which the rules still accept it.
struct Example {
  /// Counts data rows from 1. Nothing for a database.
  std::optional<Count> row_number;
  rules::Row row;
  rules::Value value;
};

struct Gap {
  /// What the log says, before the rules are steered around. Holds the tampered field.
  Hole hole;
  Kind kind;
  /// One of those that nearly every field has: missing, unknown or out of range, whatever the other fields.
  bool shallow = false;
  bool changes_an_amount = false;
  rules::Expr precondition;
  rules::Expr action;
  bool proved = false;
  /// The places of the rules that the precondition or the action steers around.
  std::vector<std::size_t> avoided;
  /// Values that the field can be changed to, as expressions over the untouched row.
  std::vector<rules::Expr> targets;
  /// True of the accepted rows that are covered.
  rules::Expr exposure;

  Count covered = 0;
  /// Accepted rows that meet precondition and action already, which only a tolerance admits.
  Count precedents = 0;
  /// The numbers of the first of them, in a file.
  std::vector<Count> precedent_rows;
  Example example;
  /// Some of the replayed rows after the change, the example first, and the value that each had before.
  std::vector<rules::Row> tampered;
  std::vector<rules::Value> originals;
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

  std::size_t field() const { return hole.field; }
};

}  // namespace satbo::audit
