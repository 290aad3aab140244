#pragma once

#include <algorithm>

#include "log/columns/column.hpp"
#include "log/table.hpp"

namespace satbo::log {

/// Gathers some rows of each block.
class Picks {
 public:
  explicit Picks(const rules::Schema& schema) : schema_(schema), loose_(schema) {}

  void add(const std::shared_ptr<const Block>& block, const Bitmap& rows) {
    // A block keeps all its texts, so a thin selection is smaller and quicker in blocks of its own.
    constexpr std::size_t kThinnest = 8;
    if (rows.count() * kThinnest >= block->size) {
      close_loose();
      blocks_.push_back(rows.count() == block->size ? block : std::make_shared<Block>(block->take(rows)));
      return;
    }
    rules::Row values(schema_.size());
    rows.for_each([&](std::size_t row) {
      for (std::size_t field = 0; field < values.size(); ++field)
        values[field] = block->columns[field].value(row, schema_[field].type);
      loose_.add(values, block->row_number(row));
    });
  }

  std::shared_ptr<Table> finish() {
    close_loose();
    return std::make_shared<Table>(schema_, std::move(blocks_));
  }

 private:
  void close_loose() { std::ranges::move(loose_.finish_blocks(), std::back_inserter(blocks_)); }

  const rules::Schema& schema_;
  TableBuilder loose_;
  std::vector<std::shared_ptr<const Block>> blocks_;
};

}  // namespace satbo::log
