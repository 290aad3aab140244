#include "log/streamed_log.hpp"

#include "log/columns/block_evaluator.hpp"
#include "log/table.hpp"

namespace satbo::log {
namespace {

std::shared_ptr<Table> load_table(BlockSource& source, std::size_t threads) {
  std::vector<std::shared_ptr<const Block>> blocks;
  source.read(
      [&] { blocks.clear(); },
      [&](const std::shared_ptr<Block>& block) { return [&blocks, block] { blocks.push_back(block); }; });
  return std::make_shared<Table>(source.schema(), std::move(blocks), threads);
}

class StreamedLog : public Log {
 public:
  StreamedLog(std::unique_ptr<BlockSource> source, std::size_t threads)
      : source_(std::move(source)), threads_(threads) {
    source_->fix_types();
    schema_ = source_->schema();
  }

  const rules::Schema& schema() const override { return schema_; }

  std::vector<Count> count(const std::vector<rules::Expr>& conditions) override {
    Program program;
    const std::vector<std::size_t> steps = program.add_all(conditions);
    std::vector<Count> totals;
    source_->read([&] { totals.assign(steps.size(), 0); },
                  [&](const std::shared_ptr<Block>& block) -> Commit {
                    return [&totals, counts = count_matches(program, steps, *block)] {
                      for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += counts[i];
                    };
                  });
    was_read_ = true;
    return totals;
  }

  void scan(const std::function<void(const Table&)>& visit) override {
    // A visit can't be taken back, so faults and surprises are looked for first.
    if (source_->repeats() && !was_read_) count({});
    source_->read(
        [] {},
        [&](const std::shared_ptr<Block>& block) { return [&, block] { visit(Table(schema_, {block})); }; });
  }

  Profile profile(const rules::Expr& where) override { return loaded().profile(where); }
  std::optional<Groups> group(const GroupQuery& query) override { return loaded().group(query); }
  std::shared_ptr<Table> sample(const rules::Expr& where, Count matching, std::size_t limit) override {
    return loaded().sample(where, matching, limit);
  }

 private:
  Table& loaded() {
    if (!table_) table_ = load_table(*source_, threads_);
    was_read_ = true;
    return *table_;
  }

  std::unique_ptr<BlockSource> source_;
  std::size_t threads_;
  rules::Schema schema_;
  std::shared_ptr<Table> table_;
  bool was_read_ = false;
};

}  // namespace

std::shared_ptr<Log> log_over(std::unique_ptr<BlockSource> source, const FileOptions& options) {
  const std::size_t threads = thread_count(options.threads);
  if (options.streamed && !source->is_short())
    return std::make_shared<StreamedLog>(std::move(source), threads);
  return load_table(*source, threads);
}

}  // namespace satbo::log
