#pragma once

#include <memory>
#include <mutex>
#include <unordered_map>
#include <vector>

#include "log/table.hpp"

namespace satbo::audit {

/// Rows in memory, which remember the conditions that they were tested against. Threads may share it.
class Sample {
 public:
  /// Each row stands for itself alone.
  explicit Sample(std::shared_ptr<log::Table> table) : table_(std::move(table)) {}
  /// Rows that were drawn by those strata, of which the first is of all rows and has the lowest rate.
  Sample(std::shared_ptr<log::Table> table, std::vector<log::Stratum> strata);

  const std::shared_ptr<log::Table>& table() const { return table_; }
  std::size_t size() const { return table_->size(); }
  const log::Bitmap& meeting(const rules::Expr& condition) const;
  log::Bitmap meeting_all(const std::vector<rules::Expr>& conditions) const;

  /// How many rows of the log these stand for.
  double weight(const log::Bitmap& rows) const;
  /// The same, with their amounts.
  log::Tally estimate(const log::Bitmap& rows, std::optional<std::size_t> amount) const;
  /// Thinned out so that every row of the log is as likely to be in it as any other.
  std::shared_ptr<log::Table> evened() const;

 private:
  struct Layer {
    log::Bitmap rows;
    double weight;
  };

  std::shared_ptr<log::Table> table_;
  /// The rows that were drawn at a higher rate than the rest.
  std::vector<Layer> layers_;
  double usual_weight_ = 1;
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
  mutable std::unordered_map<rules::Expr, log::Bitmap, rules::ExprHash, rules::ExprEqual> known_;
};

/// The rows of the table that are set, with the sum of their amount, times `scale`.
log::Tally tally_of(const log::Table& table, const log::Bitmap& rows, std::optional<std::size_t> amount,
                    double scale = 1);

}  // namespace satbo::audit
