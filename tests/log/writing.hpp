#pragma once

#include <map>
#include <string>
#include <vector>

#include "log/table.hpp"

// The bytes of Parquet files and workbooks, for tests to read.
namespace satbo::log {

/// Of the rows of a query in DuckDB's SQL.
std::string parquet_of(const std::string& query, const std::string& options = "");

using Parts = std::map<std::string, std::string>;

std::string zip_of(const Parts& parts);

struct TestBook {
  /// The name of each, and the XML of its rows. One whose name starts with ~ is hidden.
  std::vector<std::pair<std::string, std::string>> sheets;
  /// The XML of the shared texts.
  std::string texts;
  /// The format of the styles from 1 on: a code, or # and a built-in one's number.
  std::vector<std::string> formats;
  /// More elements of the workbook.
  std::string settings;

  Parts parts() const;
  std::string bytes() const { return zip_of(parts()); }
};

std::string text_cell(const std::string& text);
std::string number_cell(const std::string& number, std::size_t style = 0);
/// A row for each list of cells. One that isn't XML yet is a number if it starts with a digit, and else text.
std::string sheet_rows(const std::vector<std::vector<std::string>>& rows);

/// With decimals as such, or as floats.
std::string parquet_of(const Table& table, bool as_floats);
/// With numbers and dates as the floats that a spreadsheet would store.
std::string workbook_of(const Table& table, bool counts_from_1904);

}  // namespace satbo::log
