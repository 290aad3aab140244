#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/notices.hpp"
#include "log/log.hpp"
#include "rules/rule_set.hpp"
#include "satbo/error.hpp"

namespace satbo::log {

class BlockSource;

enum class DateOrder { Unknown, DayFirst, MonthFirst, YearFirst };

/// What is left at its default is found out from the file.
struct FileOptions {
  /// Any name that iconv knows.
  std::string encoding;
  char delimiter = 0;
  char decimal_mark = 0;
  DateOrder date_order = DateOrder::Unknown;
  /// What a zone's name in the file stands for: an offset, or another name.
  std::map<std::string, std::string, std::less<>> zones;
  /// Counts lines, or a sheet's rows, from 1.
  std::size_t header_line = 0;
  /// More spellings of a missing value.
  std::vector<std::string> missing;
  bool skip_bad_rows = false;
  /// 0 for one a core.
  std::size_t threads = 0;
  /// Leaves out the columns that the rules neither declare nor mention.
  bool named_fields_only = false;
  /// Each count() or scan() reads the file anew, in memory that doesn't grow; a long pipe allows only one.
  /// The schema must then be given before the file is read, so it is good for evaluating the rules and no
  /// more: it has the named fields alone, and the undeclared ones have the widest type that suits.
  bool streamed = false;
  /// A workbook's sheet, by its name or its place from 1.
  std::string sheet;
  /// Says which rows came from each file of several, however many there are.
  bool list_files = false;
  /// In bytes; see memory.hpp. A log that doesn't fit is read anew for each query.
  std::size_t memory = 0;
  /// About how much text a thread takes at a time.
  std::size_t chunk_bytes = std::size_t{1} << 19;
};

/// The rules mention a field that the file lacks.
class UnknownField : public InputError {
 public:
  UnknownField(const std::string& message, std::string name, std::string why)
      : InputError(message), field(std::move(name)), explanation(std::move(why)) {}

  std::string field;
  /// The message without its place in the rules.
  std::string explanation;
};

/// Opens files and folders as one log, or standard input for "-". The rules' declarations and their use of
/// each field guide its type; bind them to the log's schema afterwards.
std::shared_ptr<Log> open_files(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                const FileOptions& options = {}, const Notices& notices = {});
std::shared_ptr<Log> open_file(const std::string& path, const rules::RuleFile& rules,
                               const FileOptions& options = {}, const Notices& notices = {});

/// The same rows, not yet read. Unless the options say `streamed`, a pipe is kept in memory.
std::unique_ptr<BlockSource> open_source(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                         const FileOptions& options = {}, const Notices& notices = {});

/// The same for a file's bytes. `name` stands for it in messages.
std::shared_ptr<Log> open_bytes(std::string bytes, const std::string& name, const rules::RuleFile& rules,
                                const FileOptions& options = {}, const Notices& notices = {});

}  // namespace satbo::log
