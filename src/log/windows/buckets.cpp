// Window columns for a table. Rows are dealt into buckets by a hash of their partition, so that a bucket
// holds whole partitions and can be sorted on its own, within the processor's cache. All that is kept for the
// whole table is a byte a row for its bucket, and the results in as few bytes as they need.
#include <algorithm>
#include <array>
#include <cstring>
#include <deque>

#include "log/columns/block_evaluator.hpp"
#include "log/columns/hashing.hpp"
#include "log/pipeline.hpp"
#include "log/table.hpp"
#include "log/windows/sequence.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

using rules::Expr;
using rules::Window;
using Blocks = std::vector<std::shared_ptr<Block>>;

constexpr std::size_t kMostBuckets = 256;
/// With fewer rows in a bucket, visiting every block for it costs more than the cache saves.
constexpr std::size_t kBucketRows = 8192;

/// Equal values hash alike in every block, whatever its scale.
void mix_into(std::vector<std::uint64_t>& hashes, const Column& column, rules::Type type) {
  column.present().for_each([&](std::size_t row) {
    std::uint64_t own = 0;
    if (type == rules::Type::Text) {
      own = std::hash<std::string_view>()(column.words()[column.unit(row)]);
    } else if (column.is_wide()) {
      const auto number = std::get<rules::Number>(column.value(row, type));
      own = static_cast<std::uint64_t>(number.numerator() / number.denominator());
    } else {
      own = column.scale() == 0 ? column.unit(row) : column.unit(row) / kPowersOfTen[column.scale()];
    }
    hashes[row] = scramble(hashes[row] + own + 1);
  });
}

/// Works out windows that sort alike.
class BucketPass {
 public:
  BucketPass(const Blocks& blocks, std::size_t rows, std::size_t threads, const Window& sorting)
      : blocks_(blocks),
        threads_(threads),
        sorting_(sorting),
        count_(sorting.partition.empty() ? 1 : std::clamp<std::size_t>(rows / kBucketRows, 1, kMostBuckets)),
        buckets_(blocks.size()),
        starts_(blocks.size(), std::vector<std::uint32_t>(count_)) {}

  void fill(const rules::Schema& schema, const std::vector<std::size_t>& fields) {
    for (const Expr& key : sorting_.partition) partition_.push_back(columns_of(key));
    for (const rules::SortKey& key : sorting_.order) order_.push_back(columns_of(key.value));
    for (const std::size_t field : fields) {
      const Window& window = *schema[field].window;
      Output& output =
          outputs_.emplace_back(Output{field, &schema[field], {columns_of(window.contribution())}});
      if (window.fallback->type != rules::Type::Null) output.inputs.push_back(columns_of(window.fallback));
      output.by_bucket.resize(count_);
    }
    each(blocks_.size(), [&](std::size_t block) { deal(block); });
    each(count_, [&](std::size_t bucket) { work_out(bucket); });
    for (Output& output : outputs_) {
      each(blocks_.size(), [&](std::size_t block) { collect(output, block); });
      output.by_bucket.clear();
    }
  }

 private:
  /// One for each block.
  using Columns = std::vector<const Column*>;
  /// A block, and a row in it.
  using Members = std::vector<std::pair<std::uint32_t, std::uint32_t>>;

  struct Output {
    std::size_t place;
    const rules::Field* field;
    std::vector<Columns> inputs;
    std::vector<Column> by_bucket;
  };

  void each(std::size_t count, const std::function<void(std::size_t)>& work) const {
    run_in_order(threads_, count, [&](std::size_t i) {
      work(i);
      return Commit();
    });
  }

  Columns columns_of(const Expr& expr) {
    if (expr->op == rules::Op::Derived) return columns_of(expr->args[0]);
    Columns columns(blocks_.size());
    if (expr->op == rules::Op::Field) {
      for (std::size_t i = 0; i < blocks_.size(); ++i) columns[i] = &blocks_[i]->columns[expr->field];
      return columns;
    }
    Program program;
    const std::size_t step = program.add(expr);
    std::vector<Column>& made = computed_.emplace_back(blocks_.size());
    each(blocks_.size(), [&](std::size_t i) {
      made[i] = BlockEvaluator(program, *blocks_[i]).column(step);
      columns[i] = &made[i];
    });
    return columns;
  }

  void deal(std::size_t block) {
    std::vector<std::uint64_t> hashes(blocks_[block]->size);
    for (std::size_t i = 0; i < partition_.size(); ++i)
      mix_into(hashes, *partition_[i][block], sorting_.partition[i]->type);
    buckets_[block].resize(hashes.size());
    std::ranges::transform(hashes, buckets_[block].begin(), [&](std::uint64_t hash) {
      return static_cast<std::uint8_t>((hash >> 32) * count_ >> 32);
    });
  }

  Members members_of(std::size_t bucket) {
    Members members;
    for (std::uint32_t block = 0; block < blocks_.size(); ++block) {
      starts_[block][bucket] = static_cast<std::uint32_t>(members.size());
      const std::uint8_t* first = buckets_[block].data();
      const std::uint8_t* last = first + buckets_[block].size();
      for (const std::uint8_t* at = first; at != last; ++at) {
        at = static_cast<const std::uint8_t*>(std::memchr(at, static_cast<int>(bucket), last - at));
        if (at == nullptr) break;
        members.emplace_back(block, at - first);
      }
    }
    return members;
  }

  void work_out(std::size_t bucket) {
    const Members members = members_of(bucket);
    std::vector<CellPlace> cells;
    const auto gather = [&](std::span<const Columns> inputs, rules::Type type, bool ranked) {
      cells.clear();
      for (const Columns& columns : inputs) {
        for (const auto& [block, row] : members) cells.push_back({columns[block], row});
      }
      return Series::gather(cells, type, ranked);
    };
    std::vector<Series> partition(partition_.size());
    std::vector<Series> order(order_.size());
    for (std::size_t i = 0; i < partition.size(); ++i)
      partition[i] = gather({&partition_[i], 1}, sorting_.partition[i]->type, false);
    for (std::size_t i = 0; i < order.size(); ++i)
      order[i] = gather({&order_[i], 1}, sorting_.order[i].value->type, true);
    const Sequence sequence(members.size(), partition, std::move(order), sorting_.order);
    for (Output& output : outputs_) {
      const Window& window = *output.field->window;
      const bool ranked =
          window.function == rules::Aggregate::Min || window.function == rules::Aggregate::Max;
      output.by_bucket[bucket] =
          aggregate(window, sequence, gather(output.inputs, window.operand->type, ranked));
    }
  }

  void collect(const Output& output, std::size_t block) {
    std::vector<std::uint32_t> next = starts_[block];
    std::vector<CellPlace> cells;
    cells.reserve(buckets_[block].size());
    for (const std::uint8_t bucket : buckets_[block])
      cells.push_back({&output.by_bucket[bucket], next[bucket]++});
    Series series = Series::gather(cells, output.field->type);
    Units codes = std::move(series.codes);
    blocks_[block]->columns[output.place] = series.column_of(std::move(codes), output.field->type);
  }

  const Blocks& blocks_;
  std::size_t threads_;
  const Window& sorting_;
  std::size_t count_;
  std::deque<std::vector<Column>> computed_;
  std::vector<Columns> partition_;
  std::vector<Columns> order_;
  std::vector<Output> outputs_;
  /// buckets_[block][row]
  std::vector<std::vector<std::uint8_t>> buckets_;
  /// starts_[block][bucket]: how many of the bucket's rows are in earlier blocks.
  std::vector<std::vector<std::uint32_t>> starts_;
};

}  // namespace

std::shared_ptr<Log> Log::with_windows(const rules::Schema& wider) {
  return log::with_windows(sample(rules::truth(true), 0, SIZE_MAX), wider);
}

std::shared_ptr<Log> Table::with_windows(const rules::Schema& wider) {
  return std::make_shared<Table>(Table(*this).widened(wider));
}

Table Table::widened(const rules::Schema& wider) && {
  if (size() > INT32_MAX) throw InputError("a window over a file takes at most 2,147,483,647 rows");
  std::vector<std::size_t> open;
  for (std::size_t field = schema().size(); field < wider.size(); ++field) open.push_back(field);
  Blocks blocks;
  for (std::shared_ptr<const Block>& block : blocks_) {
    // No other table sees a block that only this one holds, so it need not be copied.
    blocks.push_back(block.use_count() == 1 ? std::const_pointer_cast<Block>(block)
                                            : std::make_shared<Block>(*block));
    blocks.back()->columns.resize(wider.size());
    block.reset();
  }
  while (!open.empty()) {
    const Window& first = *wider[open[0]].window;
    std::vector<std::size_t> together;
    std::ranges::copy_if(open, std::back_inserter(together), [&](std::size_t field) {
      const Window& window = *wider[field].window;
      return window.sorts_like(first) && std::ranges::none_of(window.parts(), [&](const Expr& part) {
               return std::ranges::any_of(open,
                                          [&](std::size_t unfilled) { return mentions(part, unfilled); });
             });
    });
    BucketPass(blocks, size(), threads_, first).fill(wider, together);
    std::erase_if(open, [&](std::size_t field) { return std::ranges::binary_search(together, field); });
  }
  return {wider, {blocks.begin(), blocks.end()}, threads_};
}

std::shared_ptr<Log> with_windows(std::shared_ptr<Log> log, const rules::Schema& wider) {
  if (log->schema().size() >= wider.size()) return log;
  auto* table = dynamic_cast<Table*>(log.get());
  if (table == nullptr || log.use_count() > 1) return log->with_windows(wider);
  return std::make_shared<Table>(std::move(*table).widened(wider));
}

}  // namespace satbo::log
