#pragma once

#include <string>
#include <vector>

#include "audit/history/cast.hpp"
#include "rules/window.hpp"

namespace satbo::audit {

/// A stretch of time that a limit may be set for.
struct Period {
  /// As in "in an hour".
  std::string words;
  /// As in "hourly".
  std::string adjective;
  /// With the partition, the order and the frame, for rules to fill in the function.
  rules::Window window;
  /// Its length in the time field's units; 0 for one value of that field.
  std::int64_t length = 0;

  rules::Window of(rules::Aggregate function, rules::Expr operand) const;
};

/// Rows of a log with their whole histories, the rejected ones too, in memory.
class Past {
 public:
  /// `rules` are the user's, and `table` has their columns. Each of its rows stands for `scale` of the log.
  Past(const rules::RuleSet& rules, const Survey& survey, Cast cast, log::Table table,
       const Settings& settings, double scale);

  const rules::RuleSet& rules() const { return rules_; }
  const Survey& survey() const { return survey_; }
  const Cast& cast() const { return cast_; }
  const log::Table& table() const { return table_; }
  double scale() const { return scale_; }
  /// The accepted rows that aren't known to be bad, those of them that a backtest learns from, and the bad.
  const log::Bitmap& honest() const { return honest_; }
  const log::Bitmap& earlier() const { return earlier_; }
  const log::Bitmap& bad() const { return bad_; }

  /// The table's, and then the columns that proposals read.
  const rules::Schema& schema() const { return schema_; }
  rules::Expr field(std::size_t place) const;
  /// Adds the window to the schema.
  rules::Expr column(const rules::Window& window) { return window_column(window, schema_); }
  /// With every column of the schema.
  const log::Table& with_columns();

  /// Each window's value in each row, as a number, without adding it to the schema.
  std::vector<std::vector<double>> try_windows(const std::vector<rules::Window>& windows) const;
  /// The shortest first.
  std::vector<Period> periods(std::size_t entity) const;
  /// The ways to put an account's rows in order; the likeliest first.
  std::vector<std::vector<rules::SortKey>> orders() const;
  /// For each value of the field, its rows in order of time.
  std::vector<std::vector<std::size_t>> histories(std::size_t key) const;

  /// The same row, to be sent `later` after it was, with new identifiers in all fields but those `kept`.
  rules::Row sent_again(rules::Row row, std::int64_t later, const std::set<std::size_t>& kept = {});
  /// A value of the field that no row has.
  rules::Value unused_value(std::size_t field);
  /// The made-up rows with every column of the schema, once they have been added to the log.
  log::Table replay(const std::vector<rules::Row>& sent) const;

 private:
  const rules::RuleSet& rules_;
  const Survey& survey_;
  Cast cast_;
  log::Table table_;
  log::Table wide_;
  double scale_;
  rules::Schema schema_;
  log::Bitmap honest_;
  log::Bitmap earlier_;
  log::Bitmap bad_;
  /// The rows by time.
  std::vector<std::size_t> order_;
  std::int64_t values_made_ = 0;
};

}  // namespace satbo::audit
