// DuckDB decodes the pages, and hands over the columns that are needed in the file's order. Types, faults and
// verdicts are satbo's own, as for any other file.
#include "log/parquet/parquet_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/field_plan.hpp"
#include "log/limits.hpp"
#include "log/parquet/parquet_records.hpp"
#include "log/parquet/values.hpp"
#include "log/pipeline.hpp"

namespace satbo::log {
namespace {

using duck::TypeId;

/// The value as one of the types that parquet_records() reads.
std::string readable(const std::string& value, TypeId type) {
  switch (type) {
    case TypeId::Utinyint:
    case TypeId::Usmallint:
    case TypeId::Uinteger: return value + "::BIGINT";
    case TypeId::Ubigint: return value + "::HUGEINT";
    case TypeId::List:
    case TypeId::Array:
    case TypeId::Map: return fmt::format("to_json({})::VARCHAR", value);
    default: return is_read_directly(type) ? value : value + "::VARCHAR";
  }
}

class ParquetFile final : public TableFile {
 public:
  ParquetFile(Input input, std::shared_ptr<Duckdb>& duckdb, const rules::RuleFile& rules,
              const FileOptions& options)
      : TableFile(input.name, true, options.threads),
        input_(std::move(input)),
        named_only_(options.named_fields_only),
        piece_bytes_(options.chunk_bytes) {
    if (std::string start; input_.open()->fill(start, 4) && start == "PARE")
      throw InputError(name() + ": this is encrypted Parquet; export it without encryption");
    try {
      // Decoding is about half of the work, and the threads that take the pieces do the rest.
      if (!duckdb)
        duckdb = std::make_shared<Duckdb>(std::max<std::size_t>(thread_count(options.threads) / 2, 1));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", name(), error.what()));
    }
    duckdb_ = duckdb;
    layout_ = {.stores_numbers = true, .nests = true, .places = {"row"}, .rule_texts = texts_of(rules)};
    for (const std::string& field : unmatched_names({}, rules)) rule_names_.insert(bare_name(field));
    const HeldFile file = input_.hold();
    const Duckdb::Query empty =
        guarded(file, [&] { return Duckdb::Query(*duckdb_, select("*", file) + " LIMIT 0"); });
    for (std::size_t i = 0; i < empty.columns().size(); ++i)
      add_columns(empty.columns()[i], empty.columns()[i].name, fmt::format("#{}", i + 1));
    if (selections_.size() > kMaxColumns)
      throw InputError(fmt::format("{}: over the limit of {} columns", name(), with_commas(kMaxColumns)));
  }

  Pieces pieces() override {
    const auto columns = std::make_shared<ParquetColumns>(selections_.size());
    std::vector<std::string> selected;
    for (std::size_t i = 0; i < selections_.size(); ++i) {
      if (named_only_ && !layout_.columns[i].is_named) continue;
      (*columns)[i] = ParquetColumn{.place = selected.size(), .is_object = selections_[i].is_object};
      selected.push_back(selections_[i].sql);
    }
    const HeldFile file = input_.hold();
    const auto query = guarded(file, [&] {
      return std::make_shared<Duckdb::Query>(*duckdb_,
                                             select(selected.empty() ? "0" : join(selected, ", "), file));
    });
    for (std::optional<ParquetColumn>& column : *columns) {
      if (column) column->type = query->columns()[column->place];
    }
    // About what a cell takes as text, so that a block has as many rows as a CSV's.
    constexpr std::size_t kCellBytes = 6;
    const std::size_t row_bytes = kCellBytes * std::max<std::size_t>(selected.size(), 4);
    return [this, file, query, columns, row_bytes, first_line = std::optional<Count>(0)]() mutable {
      Piece piece{.first_line = std::exchange(first_line, std::nullopt)};
      std::vector<Duckdb::Chunk> chunks;
      while (!piece.ends_file && piece.bytes < piece_bytes_) {
        Duckdb::Chunk chunk = guarded(file, [&] { return query->next(); });
        piece.bytes += chunk.size * row_bytes;
        piece.ends_file = piece.ends_log = chunk.size == 0;
        if (chunk.size > 0) chunks.push_back(std::move(chunk));
      }
      piece.read = [columns, chunks = std::move(chunks)] { return parquet_records(chunks, *columns); };
      return piece;
    };
  }

  std::string locate(Count line) const override { return fmt::format("{}: row {}", name(), line + 1); }

 private:
  struct Selection {
    std::string sql;
    bool is_object = false;
  };

  static std::string select(const std::string& columns, const HeldFile& file) {
    return fmt::format("SELECT {} FROM read_parquet('{}', hive_partitioning = false)", columns, file.path);
  }

  /// A group's members get dotted names. The group itself is a column if the rules ask whether it is there.
  void add_columns(const Duckdb::Type& type, const std::string& path, const std::string& value) {
    const bool is_object = type.id == TypeId::Struct;
    if (!is_object || rule_names_.contains(bare_name(path))) {
      layout_.columns.push_back({path});
      selections_.push_back(
          {is_object ? fmt::format("CASE WHEN {} IS NOT NULL THEN '' END", value) : readable(value, type.id),
           is_object});
    }
    for (const Duckdb::Type& member : type.members)
      add_columns(member, path + "." + member.name,
                  fmt::format("struct_extract({}, {})", value, enclose(member.name, '\'')));
  }

  template <class Step>
  std::invoke_result_t<Step> guarded(const HeldFile& file, const Step& step) const {
    try {
      return step();
    } catch (const DuckdbError& error) {
      std::string cause = error.what();
      if (const std::size_t at = cause.find(file.path); at != std::string::npos)
        cause.replace(at, file.path.size(), name());
      throw InputError(fmt::format("{}: cannot read the Parquet file, which may be damaged or cut short: {}",
                                   name(), printable(cause)));
    }
  }

  Input input_;
  bool named_only_;
  std::size_t piece_bytes_;
  std::shared_ptr<Duckdb> duckdb_;
  std::set<std::string> rule_names_;
  /// By column.
  std::vector<Selection> selections_;
};

}  // namespace

bool is_parquet(std::string_view start) {
  // A header of text may start with PARENT, but has no control character so soon, as a page or a footer has.
  const auto is_control = [](char byte) {
    return byte >= 0 && byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r';
  };
  return (start.starts_with("PAR1") || start.starts_with("PARE")) && std::ranges::any_of(start, is_control);
}

std::unique_ptr<TableFile> open_parquet(Input input, std::shared_ptr<Duckdb>& duckdb,
                                        const rules::RuleFile& rules, const FileOptions& options) {
  return std::make_unique<ParquetFile>(std::move(input), duckdb, rules, options);
}

}  // namespace satbo::log
