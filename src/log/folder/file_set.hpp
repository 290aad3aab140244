#pragma once

#include "log/file/table_file.hpp"
#include "log/folder/listing.hpp"

namespace satbo::log {

using FileOpener = std::function<std::unique_ptr<TableFile>(const ListedFile&)>;

/// The files as one table, whose columns are matched by name. Each keeps its own format, header and totals,
/// while types and spellings are left to be settled over them all.
std::unique_ptr<TableFile> join_files(const std::string& name, const Listing& listing, const FileOpener& open,
                                      const rules::RuleFile& rules, const FileOptions& options);

}  // namespace satbo::log
