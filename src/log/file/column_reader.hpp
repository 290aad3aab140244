#pragma once

#include "log/columns/column.hpp"
#include "log/file/field_plan.hpp"
#include "log/file/records.hpp"

namespace satbo::log {

/// What reading a column found out about it.
struct ColumnFacts {
  /// The most digits after the point.
  int scale = 0;
  unsigned features = 0;
  bool has_na = false;
  /// The first cell that nearly spells a text of the rules, and that text.
  std::optional<std::pair<std::string, std::string>> near_miss;

  void add(const ColumnFacts& more) {
    scale = std::max(scale, more.scale);
    features |= more.features;
    has_na = has_na || more.has_na;
    if (!near_miss) near_miss = more.near_miss;
  }
};

/// A cell that can't be read, or that breaks its declaration, goes to `faults`. One that is ambiguous under
/// the plan throws FatalFault.
Column read_column(const Cells& cells, const std::vector<std::uint32_t>& lines, const FieldPlan& plan,
                   const FileOptions& options, ColumnFacts& facts, Faults& faults);

}  // namespace satbo::log
