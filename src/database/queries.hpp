#pragma once

#include <string>
#include <vector>

#include "log/log.hpp"
#include "sql/translator.hpp"

namespace satbo::database {

/// What is selected from.
struct Source {
  /// Quoted.
  std::string table;
  /// As in StoredTable.
  std::string place_hash;
  std::string place_order;
};

/// Writes each of a Log's questions as one scan. Counts come packed (packing.hpp), and ordered values as the
/// top of their field's Quantity.
class Queries {
 public:
  /// Only the rows that meet `filter` are ever seen.
  Queries(rules::Schema schema, sql::Translator translator, Source source, rules::Expr filter);

  /// For the same rows with more window columns. `target` is the translator's, and gains them too.
  Queries with_windows(const rules::Schema& wider, sql::Target& target) const;
  /// Takes a quicker way to read the columns, which need be right only for the rows that meet the filter.
  void read_by(sql::Target target);

  /// For each group: its codes, its rows, its count for each condition, and then any sums of `amount` under
  /// each. With no dimensions, one row.
  std::string groups(const log::GroupQuery& query, std::optional<std::size_t> amount = {}) const;
  /// For each group: its key (log/marginal_keys.hpp) and its rows.
  std::string marginals(const log::MarginalQuery& query) const;

  /// For the rows that meet `where` (1) and the others (0): that digit, the rows, the count of each condition
  /// and of each of `also_counted`, and for each field how many are present and distinct, then its range if
  /// it is ordered.
  std::string summary(const rules::Expr& where, const std::vector<rules::Expr>& conditions,
                      const std::vector<sql::Fragment>& also_counted) const;
  /// Whether the summary has a sketch in place of each count of distinct values: its lowest bit that isn't
  /// set is near their number. To count them there, PostgreSQL would sort every column, on one core.
  bool sketches_distinct() const;
  /// For each value of these fields: the field's place in the list, the value, and its rows.
  std::string frequencies(const rules::Expr& where, const std::vector<std::size_t>& fields) const;
  /// PostgreSQL: the same for all fields, and then how many values the field has. Of each field, one value in
  /// 2^thinning is taken. One with too many values to list has a single row, without a value.
  std::string thinned_frequencies(const rules::Expr& where, const std::vector<int>& thinning) const;

  /// Every field, then how many copies of the row to take.
  /// `by_content` picks or drops equal rows together, which is quicker, but fair only where few are equal.
  std::string sample(const rules::Expr& where, const std::vector<log::Stratum>& strata,
                     bool by_content) const;
  /// Every field, then 1.
  std::string rows() const;
  /// The FROM and WHERE clauses alone.
  std::string from(const rules::Expr& where, std::vector<sql::Fragment> tests = {}) const;

  /// What one unit of a fetched value stands for.
  const rules::Number& unit_of(std::size_t field) const { return units_[field]; }

 private:
  void find_cells();
  /// A subquery whose items the engine works out once a row, and not again wherever they are used.
  std::string worked_out(const std::vector<sql::Fragment>& items, const std::string& from) const;
  std::string hash_of(const std::vector<sql::Fragment>& values) const;
  sql::Fragment hash_bar(std::vector<log::Stratum> strata) const;
  std::string hash_of_value(std::size_t field, const std::string& value) const;

  rules::Schema schema_;
  sql::Translator translator_;
  Source source_;
  rules::Expr filter_;
  std::vector<sql::Fragment> filter_tests_;
  /// How each field is fetched.
  std::vector<sql::Fragment> cells_;
  std::vector<rules::Number> units_;
  std::vector<bool> is_wide_;
};

/// SQL for a row's code in the dimension. Any aliases that it needs start with `prefix`.
sql::Fragment code_of(const log::Dimension& dimension, const sql::Translator& translator,
                      const std::string& prefix);

/// Names `values` satbo_PREFIX0, satbo_PREFIX1, ... for a select list, and adds the names to `names`.
std::vector<sql::Fragment> named(const std::vector<sql::Fragment>& values, std::string_view prefix,
                                 std::vector<sql::Fragment>& names);

sql::Fragment count_where(sql::Dialect dialect, const sql::Fragment& condition);

/// PostgreSQL selects at most 1,664 items.
constexpr std::size_t kMostItems = 1600;

}  // namespace satbo::database
