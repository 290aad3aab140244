#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rules/rule_set.hpp"

// SQL's window functions. Binding gives each one a column at the end of the schema, which the log fills in
// (Log::with_windows), so every other reading of the rules sees a field like any other.
namespace satbo::rules {

/// An Average is never bound: it becomes a Sum over a Count, which keeps it exact.
enum class Aggregate { Count, CountDistinct, Sum, Min, Max, Average, Lag };

struct SortKey {
  Expr value;
  bool descending = false;
  bool nulls_first = false;
};

/// The rows of its partition that a row looks at.
struct Frame {
  bool by_rows = false;
  /// Distances from the row, negative before it, in rows or in the sort key. Nothing for UNBOUNDED.
  std::optional<Number> start;
  std::optional<Number> end = Number(0);
  /// Whether the distances are seconds.
  bool in_time = false;
  bool excludes_row = false;

  bool operator==(const Frame&) const = default;
  /// Whether a distance has to be measured in the sort key.
  bool measures_key() const { return !by_rows && (start.value_or(0) != 0 || end.value_or(0) != 0); }
  bool holds_row() const { return !excludes_row && start.value_or(0) <= 0 && end.value_or(0) >= 0; }
};

struct Window {
  Aggregate function = Aggregate::Count;
  /// TRUE for COUNT(*).
  Expr operand;
  /// TRUE where there is no FILTER.
  Expr filter;
  /// What a Lag gives where there is no such row.
  Expr fallback;
  std::vector<Expr> partition;
  std::vector<SortKey> order;
  /// Of a Lag, the one row that it reads.
  Frame frame;

  /// The places of the expressions among parts(); the sort keys come last.
  enum Part : std::size_t { kOperand, kFilter, kFallback, kFirstKey };
  std::vector<Expr> parts() const;
  Window with_parts(const std::vector<Expr>& parts) const;

  bool counts() const { return function == Aggregate::Count || function == Aggregate::CountDistinct; }
  /// What a row brings to the aggregate; NULL for nothing. Of a bound window.
  Expr contribution() const;
  /// Whether both put the rows into the same partitions, in the same order.
  bool sorts_like(const Window& other) const;
};

/// Over the whole partition, until it is given an order and a frame.
Window window_of(Aggregate function, Expr operand, std::vector<Expr> partition);

bool same_window(const Window& left, const Window& right);
std::string print(const Window& window);

/// The column of a bound window, which is added to the schema unless it is there.
Expr window_column(const Window& window, Schema& schema);

/// Adds the window columns that `from` has beyond the end of `to`.
void share_windows(const Schema& from, Schema& to);

bool has_windows(const Schema& schema);
bool has_windows(const RuleFile& file);
/// Bound or not.
bool reads_history(const Expr& expr);
/// The fields that are no windows, and that it reads directly or through windows.
std::set<std::size_t> inputs_of(const Expr& expr);

/// Never NULL, and true of every row in any history: a count is not negative, and so on.
Expr window_facts(const Schema& schema);

}  // namespace satbo::rules
