#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace satbo::bench {

/// Text, or a number that Markdown rounds and JSON doesn't.
struct Cell {
  Cell(std::string words) : text(std::move(words)) {}
  Cell(const char* words) : text(words) {}
  Cell(double value, int decimals);

  std::string text;
  std::optional<double> number;
};

struct Table {
  std::string title;
  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
  /// How it was measured, or what was left out.
  std::string note;
};

struct SuiteResult {
  std::string name;
  std::vector<Table> tables;
  /// Why it didn't run, if it didn't.
  std::string skipped;
};

std::string to_markdown(const SuiteResult& result);
std::string to_json(const std::vector<SuiteResult>& results);

}  // namespace satbo::bench
