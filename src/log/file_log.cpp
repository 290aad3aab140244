#include "log/file_log.hpp"

#include <algorithm>

#include "log/columns/block_evaluator.hpp"
#include "log/file/file_reader.hpp"
#include "log/table.hpp"

namespace satbo::log {
namespace {

std::shared_ptr<Table> load_table(FileReader& reader, std::size_t threads) {
  std::vector<std::shared_ptr<Block>> blocks;
  reader.read(
      [&] { blocks.clear(); },
      [&](const std::shared_ptr<Block>& block) { return [&blocks, block] { blocks.push_back(block); }; });
  rules::Schema schema = reader.schema();
  const std::vector<bool> margins = reader.margins();
  for (std::size_t field = schema.size(); field-- > 0;) {
    if (!margins[field]) continue;
    schema.erase(schema.begin() + field);
    for (const auto& block : blocks) block->columns.erase(block->columns.begin() + field);
  }
  return std::make_shared<Table>(
      std::move(schema), std::vector<std::shared_ptr<const Block>>(blocks.begin(), blocks.end()), threads);
}

class StreamedFile : public Log {
 public:
  StreamedFile(FileReader reader, std::size_t threads) : reader_(std::move(reader)), threads_(threads) {
    reader_.fix_types();
    schema_ = reader_.schema();
  }

  const rules::Schema& schema() const override { return schema_; }

  std::vector<Count> count(const std::vector<rules::Expr>& conditions) override {
    Program program;
    const std::vector<std::size_t> steps = program.add_all(conditions);
    std::vector<Count> totals;
    reader_.read([&] { totals.assign(steps.size(), 0); },
                 [&](const std::shared_ptr<Block>& block) -> Commit {
                   return [&totals, counts = count_matches(program, steps, *block)] {
                     for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += counts[i];
                   };
                 });
    return totals;
  }

  void scan(const std::function<void(const Table&)>& visit) override {
    // A visit can't be taken back, so faults and surprises are looked for first.
    if (reader_.can_rehearse()) count({});
    reader_.read(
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
    if (!table_) table_ = load_table(reader_, threads_);
    return *table_;
  }

  FileReader reader_;
  std::size_t threads_;
  rules::Schema schema_;
  std::shared_ptr<Table> table_;
};

std::shared_ptr<Log> open_input(Input input, const rules::RuleFile& rules, FileOptions options,
                                const Notices& notices) {
  options.named_fields_only = options.named_fields_only || options.streamed;
  FileReader reader(std::move(input), rules, options, notices);
  const std::size_t threads = thread_count(options.threads);
  if (options.streamed && !reader.is_short())
    return std::make_shared<StreamedFile>(std::move(reader), threads);
  return load_table(reader, threads);
}

}  // namespace

std::shared_ptr<Log> open_file(const std::string& path, const rules::RuleFile& rules,
                               const FileOptions& options, const Notices& notices) {
  return open_input(file_input(path, !options.streamed), rules, options, notices);
}

std::shared_ptr<Log> open_bytes(std::string bytes, const std::string& name, const rules::RuleFile& rules,
                                const FileOptions& options, const Notices& notices) {
  return open_input(memory_input(std::move(bytes), name), rules, options, notices);
}

}  // namespace satbo::log
