#pragma once

#include "database/connection.hpp"
#include "rules/inference.hpp"

// How one stored column becomes a field. Where its type doesn't tell, its cells are surveyed first.
namespace satbo::database {

/// What the rules ask of a column.
struct Wish {
  rules::TypeSet types = rules::kFieldTypes;
  /// As declared.
  std::optional<int> scale;
};

struct Reading {
  rules::Type type = rules::Type::Null;
  std::optional<int> scale;
  sql::Column column;
  /// Why it can't be a field, as in "holds bytes"; empty if it can.
  std::string fault;
  /// An SQL condition that finds a cell at fault, if there is one.
  std::string culprit;
  /// Whether floating point was rounded to the declared scale.
  bool rounded = false;
  /// Of text that takes work to read: SQL for its value, should it turn out to have no blank cell.
  std::string without_blanks;
};

/// Numeric aggregates whose values read_column needs; mostly none.
std::vector<sql::Fragment> probes_of(sql::Dialect dialect, const StoredColumn& stored, const Wish& wish);

/// How many numbers they give.
std::size_t answers_to(sql::Dialect dialect, const std::vector<sql::Fragment>& probes);

Reading read_column(sql::Dialect dialect, const StoredColumn& stored, const Wish& wish, const Cells& probed);

}  // namespace satbo::database
