#pragma once

#include "log/file/table_file.hpp"

namespace satbo::log {

/// Whether the file starts as a ZIP archive does, or as the container of old and of encrypted workbooks.
bool may_be_workbook(std::string_view start);

/// The sheet that the options name, or else the only one with rows, or else the one whose header has the
/// rules' names. The input is seekable.
std::unique_ptr<TableFile> open_sheet(const Input& input, const rules::RuleFile& rules,
                                      const FileOptions& options);

}  // namespace satbo::log
