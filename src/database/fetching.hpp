#pragma once

#include "database/connection.hpp"
#include "database/queries.hpp"
#include "log/columns/column.hpp"

namespace satbo::database {

/// Turns the cells that Queries fetch into values. It must not outlive its arguments.
class Fetched {
 public:
  Fetched(const rules::Schema& schema, const Queries& queries, const std::string& table)
      : schema_(schema), queries_(queries), table_(table), texts_(schema.size()), ends_(schema.size()) {}

  rules::Value value(const std::optional<std::string_view>& cell, std::size_t field) const;

  /// Adds a row to the block in the making.
  void add(const Cells& cells);
  bool is_block_full() const;
  /// Rows are numbered on from block to block.
  std::shared_ptr<const log::Block> take_block();

 private:
  log::Column column_of(std::size_t field) const;

  const rules::Schema& schema_;
  const Queries& queries_;
  const std::string& table_;
  /// By field: the block's cells end to end, and where each ends; or its complement, for a missing one.
  std::vector<std::string> texts_;
  std::vector<std::vector<std::int64_t>> ends_;
  std::size_t rows_ = 0;
  log::Count rows_before_ = 0;
};

}  // namespace satbo::database
