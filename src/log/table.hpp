#pragma once

#include <memory>
#include <vector>

#include "log/bitmap.hpp"
#include "log/block_log.hpp"

namespace satbo::log {

/// A log in memory, stored by column. It never changes, and a copy shares its storage.
class Table : public BlockLog {
 public:
  /// `threads` work on each call; the results don't depend on it.
  Table(rules::Schema schema, std::vector<std::shared_ptr<const Block>> blocks, std::size_t threads = 1);

  std::size_t size() const { return starts_.back(); }
  rules::Row row(std::size_t index) const;
  rules::Value value(std::size_t index, std::size_t field) const;
  /// Counts the data rows of the log that it came from, from 1. Kept through sample() and select().
  Count row_number(std::size_t index) const;

  /// For statistics: each row's value of a field that isn't text; NaN where it is missing.
  std::vector<double> numbers(std::size_t field) const;
  /// For statistics: each row's place among the field's distinct values, from 1 up; 0 where it is missing.
  std::vector<std::uint32_t> ranks(std::size_t field) const;

  /// Of a number, over the rows whose bits are set.
  rules::Number sum(std::size_t field, const Bitmap& rows) const;

  /// The rows whose bits are set.
  Table take(const Bitmap& rows) const;
  /// Those rows, in that order.
  Table select(const std::vector<std::size_t>& indices) const;
  /// Only the rows where the condition is true.
  Table filter(const rules::Expr& condition) const;
  /// These rows and then the other's, with only the fields that the other has, which are the first of these.
  Table followed_by(const Table& more) const;
  /// As with_windows(), but it uses this table up.
  Table widened(const rules::Schema& wider) &&;
  /// The rows where the condition is true.
  Bitmap matches(const rules::Expr& condition) const;
  /// Faster than one at a time where the conditions share parts.
  std::vector<Bitmap> matches_each(const std::vector<rules::Expr>& conditions) const;

  const rules::Schema& schema() const override { return *schema_; }
  const Table* in_memory() const override { return this; }
  std::shared_ptr<Table> sample(const rules::Expr& where, Count matching, std::size_t limit) override;
  std::shared_ptr<Log> with_windows(const rules::Schema& wider) override;

 private:
  void pass(const Work& work, const std::function<void()>& restart) override;

  /// The block that holds a row, and the row's place in it.
  std::pair<const Block*, std::size_t> locate(std::size_t index) const;
  std::vector<Bitmap> matches_by_block(const rules::Expr& condition) const;

  std::shared_ptr<const rules::Schema> schema_;
  std::vector<std::shared_ptr<const Block>> blocks_;
  /// The index of each block's first row, then the size.
  std::vector<std::size_t> starts_;
};

class TableBuilder {
 public:
  /// Rows are numbered from `first_row_number` on.
  explicit TableBuilder(rules::Schema schema, Count first_row_number = 1);

  /// Each value is NULL or of its field's type.
  void add(const rules::Row& row) { add(row, next_number_); }
  void add(const rules::Row& row, Count row_number);
  /// Leaves the builder empty, and numbering on from where it was.
  Table finish() { return {schema_, finish_blocks()}; }
  std::vector<std::shared_ptr<const Block>> finish_blocks();

 private:
  void close_block();

  rules::Schema schema_;
  Count next_number_;
  std::vector<std::shared_ptr<const Block>> blocks_;
  /// pending_[field][row]
  std::vector<std::vector<rules::Value>> pending_;
  std::vector<Count> pending_numbers_;
};

}  // namespace satbo::log
