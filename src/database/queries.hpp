#pragma once

#include <string>
#include <vector>

#include "log/log.hpp"
#include "sql/translator.hpp"

namespace satbo::database {

/// Writes each of a Log's questions as one scan. Counts come packed (packing.hpp), and ordered values as the
/// top of their field's Quantity.
class Queries {
 public:
  /// `table` is quoted. Only the rows that meet `filter` are ever seen.
  Queries(rules::Schema schema, sql::Translator translator, std::string table, rules::Expr filter);

  /// For the same rows with more window columns. `target` is the translator's, and gains them too.
  Queries with_windows(const rules::Schema& wider, sql::Target& target) const;

  /// For each group: its codes, its rows, and its count for each condition. With no dimensions, one row.
  std::string groups(const log::GroupQuery& query) const;
  /// For the rows that meet `where` (1) and the others (0): that digit, the rows, the count of each
  /// condition, and for each field how many are present and distinct, then its range if it is ordered.
  std::string summary(const rules::Expr& where, const std::vector<rules::Expr>& conditions) const;
  /// For each value of these fields: the field's place in the list, the value, and its rows.
  std::string frequencies(const rules::Expr& where, const std::vector<std::size_t>& fields) const;
  /// Every field, then how many copies of the row to take. `rate` is the share of rows that is wanted.
  /// `by_content` picks or drops equal rows together, which is quicker, but fair only where few are equal.
  std::string sample(const rules::Expr& where, double rate, bool by_content) const;
  /// Every field, then 1.
  std::string rows() const;
  /// The FROM and WHERE clauses alone.
  std::string from(const rules::Expr& where, std::vector<sql::Fragment> tests = {}) const;

  /// What one unit of a fetched value stands for.
  const rules::Number& unit_of(std::size_t field) const { return units_[field]; }

 private:
  std::string hash_of(const std::vector<sql::Fragment>& values) const;

  rules::Schema schema_;
  sql::Translator translator_;
  std::string table_;
  rules::Expr filter_;
  /// How each field is fetched.
  std::vector<sql::Fragment> cells_;
  std::vector<rules::Number> units_;
  std::vector<bool> is_wide_;
};

/// SQL for a row's code in the dimension. Any aliases that it needs start with `prefix`.
sql::Fragment code_of(const log::Dimension& dimension, const sql::Translator& translator,
                      const std::string& prefix);

}  // namespace satbo::database
