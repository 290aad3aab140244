#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "log/compact_vector.hpp"
#include "rules/expression.hpp"

namespace satbo::log {

using Count = std::uint64_t;
using Code = std::uint16_t;

class Table;

/// Sorts rows into classes by the value of an expression: a field, a condition or a difference.
struct Dimension {
  rules::Expr subject;
  /// Ascending, distinct, never NULL.
  std::vector<rules::Value> points;

  static constexpr Code kMissing = 0;
  /// Text and truth values that are no point; ordered values below every point.
  static constexpr Code kOther = 1;
  /// The code of points[i]. An ordered value above it, and below the next, has the code after that.
  static constexpr Code code_of_point(std::size_t i) { return static_cast<Code>(2 * i + 2); }
  std::size_t code_count() const { return 2 * points.size() + 2; }
};

struct GroupQuery {
  rules::Expr where;
  std::vector<Dimension> dimensions;
  /// Counted within each group.
  std::vector<rules::Expr> conditions;
  /// The most groups worth fetching or holding.
  std::size_t limit = SIZE_MAX;
};

/// Rows merged by their codes, in any order. The same codes may stand more than once.
struct Groups {
  /// codes[dimension][group]
  std::vector<CompactVector<Code>> codes;
  CompactVector<Count> rows;
  /// counts[condition][group]
  std::vector<std::vector<Count>> counts;
};

/// Many small groupings in one scan: by each set of dimensions, within each segment.
struct MarginalQuery {
  rules::Expr where;
  /// They may overlap.
  std::vector<rules::Expr> segments;
  std::vector<Dimension> dimensions;
  /// Places in `dimensions`. The code counts of a set multiply to kMostCombinations at most.
  std::vector<std::vector<std::size_t>> sets;

  static constexpr double kMostCombinations = 0x1p44;
  std::size_t groupings() const { return segments.size() * sets.size(); }
};

/// Rows that are to be drawn at some rate, from 0 to 1.
struct Stratum {
  rules::Expr condition;
  double rate;
};

/// Rows, and the sum of an amount over them.
struct Tally {
  Count rows = 0;
  rules::Number volume;

  void operator+=(const Tally& more) {
    rows += more.rows;
    if (more.volume != 0) volume = volume + more.volume;
  }
};

struct FieldProfile {
  static constexpr std::size_t kMostValues = 120;

  Count present = 0;
  /// Exact up to kMostValues; above that it may be an estimate, within a few percent.
  Count distinct = 0;
  /// Of numbers, dates and timestamps; otherwise NULL.
  rules::Value min;
  rules::Value max;
  /// Every value but NULL with its count, ascending; empty if there are more than kMostValues.
  std::vector<std::pair<rules::Value, Count>> values;
};

struct Profile {
  Count all_rows = 0;
  /// The rows that meet the condition. `fields` describes these alone.
  Count rows = 0;
  std::vector<FieldProfile> fields;
};

/// A transaction log, wherever it is kept. Conditions are bound to its schema, and a row meets one only
/// where it is true. Each call is one scan of the log, except that profile() may take two.
class Log {
 public:
  virtual ~Log() = default;

  virtual const rules::Schema& schema() const = 0;

  /// How many rows meet each of the conditions.
  std::vector<Count> count(const std::vector<rules::Expr>& conditions);
  /// The same, with the sums of a number field.
  virtual std::vector<Tally> tally(const std::vector<rules::Expr>& conditions,
                                   std::optional<std::size_t> amount) = 0;

  virtual Profile profile(const rules::Expr& where) = 0;

  /// Nothing if there are more groups than the query's limit.
  virtual std::optional<Groups> group(const GroupQuery& query) = 0;

  /// By segment, then by set. Each has the codes of its set's dimensions, in that order.
  virtual std::vector<Groups> marginals(const MarginalQuery& query) = 0;

  /// Each row that meets `where` is drawn at the highest rate of the strata that it is in. The same log gives
  /// the same rows, and higher rates only add to them.
  virtual std::shared_ptr<Table> draw(const rules::Expr& where, const std::vector<Stratum>& strata) = 0;

  /// Rows that meet `where`, of which there are about `matching`: all of them if that is at most `limit`,
  /// else close to `limit` of them, spread over the log. The same log gives the same rows.
  virtual std::shared_ptr<Table> sample(const rules::Expr& where, Count matching, std::size_t limit) = 0;

  /// Every row, a block at a time, in the log's order.
  virtual void scan(const std::function<void(const Table&)>& visit) = 0;

  /// The same rows under `wider`, which is the schema and then columns of windows (rules/window.hpp).
  /// Unless a log knows better, its rows are loaded for that.
  virtual std::shared_ptr<Log> with_windows(const rules::Schema& wider);

  /// The rows, if they are held in memory.
  virtual const Table* in_memory() const { return nullptr; }
  /// The same log in memory, where that is quicker to ask, moves no row to another machine, and takes at most
  /// `bytes`. Else null.
  virtual std::shared_ptr<Log> local_copy(std::size_t /*bytes*/) { return nullptr; }

  /// Whether each call is a query to a database.
  virtual bool is_remote() const { return false; }
  /// Scans sent to a database so far; 0 for a file.
  virtual std::size_t queries() const { return 0; }

  /// Whether rows have an order and numbers of their own, as in a file.
  virtual bool has_row_numbers() const { return true; }
};

inline std::vector<Count> Log::count(const std::vector<rules::Expr>& conditions) {
  std::vector<Count> counts;
  counts.reserve(conditions.size());
  for (const Tally& found : tally(conditions, std::nullopt)) counts.push_back(found.rows);
  return counts;
}

/// The log with the window columns that bound rules have added to its schema, if any. Moving the log in
/// saves a copy.
std::shared_ptr<Log> with_windows(std::shared_ptr<Log> log, const rules::Schema& wider);

}  // namespace satbo::log
