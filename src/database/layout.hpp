#pragma once

#include "database/session.hpp"

namespace satbo::database {

/// A table's columns as fields.
struct Layout {
  /// A row that meets the condition is not what a FIELD statement says.
  struct Breach {
    rules::Expr condition;
    rules::Offset declared_at;
    /// As in "'amount' is missing".
    std::string description;
  };

  rules::Schema schema;
  sql::Target target;
  std::vector<Breach> breaches;
  /// For each stored field; see Reading.
  std::vector<std::string> without_blanks;
};

/// Scans only if some column's type doesn't tell how to read it, as in SQLite; see survey.hpp.
Layout read_layout(Session& session, const rules::RuleFile& rules, bool named_fields_only,
                   const Notices& notices);

}  // namespace satbo::database
