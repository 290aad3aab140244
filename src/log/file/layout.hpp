#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "log/file_log.hpp"

namespace satbo::log {

/// How a file is laid out, as its start shows.
struct Layout {
  struct Column {
    /// Empty where the header has none.
    std::string name;
    /// Number or Timestamp if nearly every cell is such; otherwise Text.
    rules::Type kind = rules::Type::Text;
    bool usually_filled = false;
    /// Whether the rules declare or mention it.
    bool is_named = false;
  };

  /// 0 for JSON Lines.
  char delimiter = 0;
  std::vector<Column> columns;
  /// The cells in a row. It differs from the number of columns where only the rows end with a delimiter.
  std::size_t width = 0;
  /// As written; empty if there is none.
  std::string header;
  /// What comes before the first row.
  std::size_t skipped_bytes = 0;
  std::size_t skipped_lines = 0;
  /// What was assumed or left out.
  std::vector<std::string> notes;
};

/// `start` is the file's first lines, whole. InputError if they show no table.
Layout find_csv_layout(std::string_view start, const std::string& name, const rules::RuleFile& rules,
                       const FileOptions& options);

}  // namespace satbo::log
