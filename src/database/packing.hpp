#pragma once

#include "database/connection.hpp"
#include "log/log.hpp"

// PostgreSQL selects at most 1,664 columns and SQLite 2,000, so numbers travel in arrays of a hundred.
namespace satbo::database {

/// A select list.
std::string packed(sql::Dialect dialect, const std::vector<sql::Fragment>& numbers);

/// ExternalError unless there are just `count`.
Cells unpacked(const Cells& row, std::size_t count);

/// NULL, as a sum of no rows is, counts as 0.
log::Count count_in(const std::optional<std::string_view>& cell);

}  // namespace satbo::database
