#include "log/streamed_log.hpp"

#include "log/memory.hpp"
#include "log/table.hpp"

namespace satbo::log {
namespace {

/// Reads the source to its end, which settles it. Null if its rows take more than `bytes`.
std::shared_ptr<Table> load_table(BlockSource& source, std::size_t threads, std::size_t bytes) {
  std::vector<std::shared_ptr<const Block>> blocks;
  std::size_t taken = 0;
  source.read(
      [&] {
        blocks.clear();
        taken = 0;
      },
      [&](const std::shared_ptr<Block>& block) {
        return [&, block] {
          blocks.push_back(block);
          taken += block->bytes();
          if (taken > bytes) blocks.clear();
        };
      });
  return taken > bytes ? nullptr : std::make_shared<Table>(source.schema(), std::move(blocks), threads);
}

class StreamedLog : public BlockLog {
 public:
  /// The source's schema is settled.
  StreamedLog(std::unique_ptr<BlockSource> source, const FileOptions& options, bool was_read)
      : BlockLog(thread_count(options.threads)),
        source_(std::move(source)),
        schema_(source_->schema()),
        is_capped_(options.memory > 0),
        was_read_(was_read) {}

  const rules::Schema& schema() const override { return schema_; }

  std::shared_ptr<Log> with_windows(const rules::Schema& wider) override {
    if (is_capped_) {
      throw InputError(
          "a window needs the log's rows in memory, and they take more than a quarter of --memory; raise it, "
          "or put the log in a database");
    }
    return log::with_windows(load_table(*source_, threads_, SIZE_MAX), wider);
  }

 private:
  void pass(const Work& work, const std::function<void()>& restart) override {
    // What can't be taken back waits until faults and surprises have been looked for.
    if (!restart && source_->repeats() && !was_read_) count({});
    source_->read(
        restart ? restart : [] {}, work);
    was_read_ = true;
  }

  std::unique_ptr<BlockSource> source_;
  rules::Schema schema_;
  bool is_capped_;
  bool was_read_;
};

}  // namespace

std::shared_ptr<Log> log_over(std::unique_ptr<BlockSource> source, const FileOptions& options) {
  if (options.streamed && !source->is_short()) {
    source->fix_types();
    return std::make_shared<StreamedLog>(std::move(source), options, false);
  }
  const bool can_stream = source->repeats() && !source->is_short();
  if (std::shared_ptr<Table> table = load_table(*source, thread_count(options.threads),
                                                can_stream ? memory_for_rows(options.memory) : SIZE_MAX))
    return table;
  return std::make_shared<StreamedLog>(std::move(source), options, true);
}

}  // namespace satbo::log
