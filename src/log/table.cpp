#include "log/table.hpp"

#include <algorithm>
#include <utility>

#include "log/columns/block_evaluator.hpp"
#include "log/picks.hpp"
#include "log/pipeline.hpp"

namespace satbo::log {

Table::Table(rules::Schema schema, std::vector<std::shared_ptr<const Block>> blocks, std::size_t threads)
    : BlockLog(threads),
      schema_(std::make_shared<rules::Schema>(std::move(schema))),
      blocks_(std::move(blocks)),
      starts_{0} {
  std::erase_if(blocks_, [](const auto& block) { return block->size == 0; });
  for (const auto& block : blocks_) starts_.push_back(starts_.back() + block->size);
}

std::pair<const Block*, std::size_t> Table::locate(std::size_t index) const {
  const auto block = static_cast<std::size_t>(std::ranges::upper_bound(starts_, index) - starts_.begin() - 1);
  return {blocks_.at(block).get(), index - starts_[block]};
}

rules::Row Table::row(std::size_t index) const {
  const auto [block, place] = locate(index);
  rules::Row values;
  values.reserve(schema().size());
  for (std::size_t field = 0; field < schema().size(); ++field) {
    values.push_back(block->columns[field].value(place, schema()[field].type));
  }
  return values;
}

rules::Value Table::value(std::size_t index, std::size_t field) const {
  const auto [block, place] = locate(index);
  return block->columns[field].value(place, schema()[field].type);
}

Count Table::row_number(std::size_t index) const {
  const auto [block, place] = locate(index);
  return block->row_number(place);
}

Table Table::select(const std::vector<std::size_t>& indices) const {
  TableBuilder builder(schema());
  for (const std::size_t index : indices) builder.add(row(index), row_number(index));
  return builder.finish();
}

Table Table::take(const Bitmap& rows) const {
  Picks picks(schema());
  for (std::size_t i = 0; i < blocks_.size(); ++i)
    picks.add(blocks_[i],
              Bitmap::where(blocks_[i]->size, [&](std::size_t row) { return rows.test(starts_[i] + row); }));
  return std::move(*picks.finish());
}

Table Table::followed_by(const Table& more) const {
  std::vector<std::shared_ptr<const Block>> all;
  for (const auto& block : blocks_) {
    auto copy = std::make_shared<Block>(*block);
    copy->columns.resize(more.schema().size());
    all.push_back(std::move(copy));
  }
  all.insert(all.end(), more.blocks_.begin(), more.blocks_.end());
  return {more.schema(), std::move(all), threads_};
}

Table Table::filter(const rules::Expr& condition) const {
  const std::vector<Bitmap> rows = matches_by_block(condition);
  std::vector<std::shared_ptr<const Block>> kept = blocks_;
  run_in_order(threads_, blocks_.size(), [&](std::size_t i) {
    if (rows[i].count() < rows[i].size()) kept[i] = std::make_shared<Block>(blocks_[i]->take(rows[i]));
    return Commit();
  });
  return {schema(), std::move(kept), threads_};
}

std::vector<Bitmap> Table::matches_by_block(const rules::Expr& condition) const {
  Program program;
  const std::size_t step = program.add(condition);
  std::vector<Bitmap> rows(blocks_.size());
  run_in_order(threads_, blocks_.size(), [&](std::size_t i) {
    rows[i] = BlockEvaluator(program, *blocks_[i]).matches(step);
    return Commit();
  });
  return rows;
}

Bitmap Table::matches(const rules::Expr& condition) const {
  return std::move(matches_each({condition})[0]);
}

std::vector<Bitmap> Table::matches_each(const std::vector<rules::Expr>& conditions) const {
  Program program;
  const std::vector<std::size_t> steps = program.add_all(conditions);
  std::vector<Bitmap> all(steps.size());
  run_in_order(threads_, blocks_.size(), [&](std::size_t index) -> Commit {
    BlockEvaluator evaluator(program, *blocks_[index]);
    std::vector<Bitmap> some;
    some.reserve(steps.size());
    for (const std::size_t step : steps) some.push_back(evaluator.matches(step));
    return [&all, some = std::move(some)] {
      for (std::size_t i = 0; i < all.size(); ++i) all[i].append(some[i]);
    };
  });
  return all;
}

std::shared_ptr<Table> Table::sample(const rules::Expr& where, Count /*matching*/, std::size_t limit) {
  return BlockLog::sample(where, limit >= size() ? 0 : count({where})[0], limit);
}

void Table::pass(const Work& work, const std::function<void()>& /*restart*/) {
  run_in_order(threads_, blocks_.size(), [&](std::size_t index) { return work(blocks_[index]); });
}

TableBuilder::TableBuilder(rules::Schema schema, Count first_row_number)
    : schema_(std::move(schema)), next_number_(first_row_number), pending_(schema_.size()) {}

void TableBuilder::add(const rules::Row& row, Count row_number) {
  constexpr std::size_t kBlockRows = 8192;
  constexpr std::size_t kBlockCells = std::size_t{1} << 19;
  for (std::size_t field = 0; field < pending_.size(); ++field) pending_[field].push_back(row[field]);
  pending_numbers_.push_back(row_number);
  next_number_ = row_number + 1;
  if (pending_numbers_.size() == kBlockRows || pending_numbers_.size() * pending_.size() >= kBlockCells)
    close_block();
}

void TableBuilder::close_block() {
  Block block{.size = pending_numbers_.size(), .first_number = 0};
  block.number_offsets.swap(pending_numbers_);
  for (std::size_t field = 0; field < pending_.size(); ++field) {
    block.columns.push_back(Column::of_values(pending_[field], schema_[field].type));
    pending_[field].clear();
  }
  blocks_.push_back(std::make_shared<Block>(std::move(block)));
}

std::vector<std::shared_ptr<const Block>> TableBuilder::finish_blocks() {
  if (!pending_numbers_.empty()) close_block();
  return std::exchange(blocks_, {});
}

}  // namespace satbo::log
