#pragma once

#include <string>
#include <vector>

#include "importers/outline.hpp"
#include "rules/expression.hpp"

// Writes a patch in the language of the engine that the rules came from. Each function takes the bound
// condition under which a transaction is to be refused, and leaves out the cases that it can't say exactly.
namespace satbo::importers {

struct Cell {
  /// The id of a column; empty for one that is to be added.
  std::string column;
  std::string field;
  std::string text;
};

/// A Radar rule, or a row for the top of a table.
struct NativePatch {
  std::string text;
  std::string table;
  /// Of a row: every input cell, then every output cell.
  std::vector<Cell> cells;
  /// What else must be done for it to take effect.
  std::vector<std::string> needs;
  /// Of a Radar rule: the lines of the Allow rules that may be true of what it blocks.
  std::vector<std::size_t> overridden_by;
};

struct Spelling {
  std::vector<NativePatch> patches;
  /// Otherwise they refuse only a part of what they should.
  bool is_whole = false;
};

Spelling radar_rules_for(const rules::Expr& refused, const Outline& outline);

/// The rows have the outputs of `model`, one of the table's own.
Spelling rows_for(const rules::Expr& refused, const Outline& outline, const Table& table,
                  const Table::Row& model);

}  // namespace satbo::importers
