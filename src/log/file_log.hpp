#pragma once

#include <memory>
#include <string>

#include "base/notices.hpp"
#include "log/log.hpp"
#include "rules/rule_set.hpp"

namespace satbo::log {

enum class DateOrder { Unknown, DayFirst, MonthFirst };

/// What is left at its default is found out from the file.
struct FileOptions {
  /// Any name that iconv knows.
  std::string encoding;
  char delimiter = 0;
  char decimal_mark = 0;
  DateOrder date_order = DateOrder::Unknown;
  /// Counts lines from 1.
  std::size_t header_line = 0;
  bool skip_bad_rows = false;
  /// 0 for one a core.
  std::size_t threads = 0;
  /// For one or two scans: the schema holds only the fields that the rules declare or mention, and each
  /// count() or scan() reads the file anew, in memory that doesn't grow. Otherwise all is loaded at once.
  bool streamed = false;
};

/// Opens CSV or JSON Lines, plain or compressed, or standard input for "-". The rules' declarations and their
/// use of each field guide its type; bind them to the log's schema afterwards.
std::shared_ptr<Log> open_file(const std::string& path, const rules::RuleFile& rules,
                               const FileOptions& options = {}, const Notices& notices = {});

/// The same for a file's bytes. `name` stands for it in messages.
std::shared_ptr<Log> open_bytes(std::string bytes, const std::string& name, const rules::RuleFile& rules,
                                const FileOptions& options = {}, const Notices& notices = {});

}  // namespace satbo::log
