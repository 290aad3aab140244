#pragma once

#include "log/file/table_file.hpp"

namespace satbo::log {

class Duckdb;

bool is_parquet(std::string_view start);

/// The input is seekable. `duckdb` is started if it is null, and serves every file of the log.
std::unique_ptr<TableFile> open_parquet(Input input, std::shared_ptr<Duckdb>& duckdb,
                                        const rules::RuleFile& rules, const FileOptions& options);

}  // namespace satbo::log
