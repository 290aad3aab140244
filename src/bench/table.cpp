#include "bench/table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/json.hpp"

namespace satbo::bench {
namespace {

std::string markdown_row(const std::vector<Cell>& cells) {
  std::string line = "|";
  for (const Cell& cell : cells) {
    line += ' ';
    for (const char byte : cell.text) {
      if (byte == '|') line += '\\';
      line += byte == '\n' ? ' ' : byte;
    }
    line += " |";
  }
  return line + '\n';
}

std::string markdown_table(const Table& table) {
  std::string text = "### " + table.title + "\n\n";
  text += markdown_row({table.columns.begin(), table.columns.end()}) + '|';
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    const bool numeric = std::ranges::any_of(
        table.rows, [&](const std::vector<Cell>& row) { return column < row.size() && row[column].number; });
    text += numeric ? "--:|" : "---|";
  }
  text += '\n';
  for (const std::vector<Cell>& row : table.rows) text += markdown_row(row);
  return text + (table.note.empty() ? "\n" : "\n" + table.note + "\n\n");
}

Json json_table(const Table& table) {
  Json rows = Json::array();
  for (const std::vector<Cell>& row : table.rows) {
    Json& cells = rows.emplace_back(Json::array());
    for (const Cell& cell : row) cells.push_back(cell.number ? Json(*cell.number) : Json(cell.text));
  }
  return {{"title", table.title}, {"columns", table.columns}, {"rows", rows}, {"note", table.note}};
}

}  // namespace

Cell::Cell(double value, int decimals) : text(fmt::format("{:.{}f}", value, decimals)), number(value) {}

std::string to_markdown(const SuiteResult& result) {
  std::string text = "## " + result.name + "\n\n";
  if (!result.skipped.empty()) text += "Skipped: " + result.skipped + "\n\n";
  for (const Table& table : result.tables) text += markdown_table(table);
  return text;
}

std::string to_json(const std::vector<SuiteResult>& results) {
  Json suites = Json::array();
  for (const SuiteResult& result : results) {
    Json suite = {{"name", result.name}, {"tables", Json::array()}};
    for (const Table& table : result.tables) suite["tables"].push_back(json_table(table));
    if (!result.skipped.empty()) suite["skipped"] = result.skipped;
    suites.push_back(suite);
  }
  return Json{{"schema", 1}, {"suites", suites}}.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace satbo::bench
