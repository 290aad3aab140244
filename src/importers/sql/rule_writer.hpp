#pragma once

#include "base/notices.hpp"
#include "importers/sql/table.hpp"

namespace satbo::sql {

struct WrittenRules {
  rules::Source source;
  /// Whether no constraint was left out.
  bool is_whole = true;
};

/// The table's columns as fields, and its constraints as rules. `enums` are names of types, in capitals.
WrittenRules write_rules(const rules::Source& script, const TableDefinition& table,
                         const std::set<std::string>& enums, ScriptDialect dialect, bool skip_untranslatable,
                         const Notices& notices);

}  // namespace satbo::sql
