#include "log/file_log.hpp"

#include "base/run.hpp"
#include "base/text.hpp"
#include "log/file/file_reader.hpp"
#include "log/file/text_file.hpp"
#include "log/folder/file_set.hpp"
#include "log/parquet/parquet_file.hpp"
#include "log/streamed_log.hpp"
#include "log/workbook/sheet_choice.hpp"

namespace satbo::log {
namespace {

/// Opens a log's files, each in the format that its first bytes show.
class SourceOpener {
 public:
  SourceOpener(const rules::RuleFile& rules, FileOptions options, const Notices& notices)
      : rules_(rules), options_(std::move(options)), notices_(notices) {
    options_.named_fields_only = options_.named_fields_only || options_.streamed;
  }

  std::unique_ptr<BlockSource> source_of(Input input) { return reader_of(open(std::move(input))); }

  std::unique_ptr<BlockSource> source_of(const std::vector<std::string>& paths) {
    if (paths.empty()) throw InputError("no file is named for the log");
    const Listing listing = list_files(paths);
    if (paths.size() == 1 && listing.files[0].path == paths[0]) {
      Input input = file_input(paths[0], !options_.streamed);
      // Only Parquet is usually written with columns left out for the folders to name.
      if (listing.files[0].partitions.empty() || !input.hold || !is_parquet(first_bytes(input)))
        return source_of(std::move(input));
    }
    const auto open_listed = [this](const ListedFile& file) {
      throw_if_cancelled();
      notices_.progress("Opening " + file.short_name);
      return open(resting_input(file.path));
    };
    const std::string name = paths.size() == 1 ? printable(paths[0]) : count_of(listing.files.size(), "file");
    return reader_of(join_files(name, listing, open_listed, rules_, options_));
  }

 private:
  static std::string first_bytes(const Input& input) {
    std::string start;
    input.open()->fill(start, 32);
    return start;
  }

  std::unique_ptr<TableFile> open(Input input) {
    const std::string start = first_bytes(input);
    if (is_parquet(start)) return open_parquet(seekable(std::move(input)), duckdb_, rules_, options_);
    if (may_be_workbook(start)) {
      has_workbook_ = true;
      return open_sheet(seekable(std::move(input)), rules_, options_);
    }
    auto file = std::make_unique<TextFile>(std::move(input), rules_, options_, usual_code_page_);
    if (usual_code_page_.empty()) usual_code_page_ = file->code_page();
    return file;
  }

  std::unique_ptr<BlockSource> reader_of(std::unique_ptr<TableFile> file) const {
    if (!options_.sheet.empty() && !has_workbook_)
      throw InputError(file->name() + ": --sheet is for an Excel workbook, and this is none");
    return std::make_unique<FileReader>(std::move(file), rules_, options_, notices_);
  }

  const rules::RuleFile& rules_;
  FileOptions options_;
  const Notices& notices_;
  std::shared_ptr<Duckdb> duckdb_;
  std::string usual_code_page_;
  bool has_workbook_ = false;
};

}  // namespace

std::unique_ptr<BlockSource> open_source(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                         const FileOptions& options, const Notices& notices) {
  return SourceOpener(rules, options, notices).source_of(paths);
}

std::shared_ptr<Log> open_files(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                const FileOptions& options, const Notices& notices) {
  return log_over(open_source(paths, rules, options, notices), options);
}

std::shared_ptr<Log> open_file(const std::string& path, const rules::RuleFile& rules,
                               const FileOptions& options, const Notices& notices) {
  return open_files({path}, rules, options, notices);
}

std::shared_ptr<Log> open_bytes(std::string bytes, const std::string& name, const rules::RuleFile& rules,
                                const FileOptions& options, const Notices& notices) {
  return log_over(SourceOpener(rules, options, notices).source_of(memory_input(std::move(bytes), name)),
                  options);
}

}  // namespace satbo::log
