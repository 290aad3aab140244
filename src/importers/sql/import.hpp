#pragma once

#include <optional>
#include <string>

#include "base/notices.hpp"
#include "importers/sql/script_dialect.hpp"
#include "rules/source.hpp"

namespace satbo::sql {

struct ImportOptions {
  /// Needed where several tables have CHECK constraints.
  std::string table;
  /// By default the script's own marks decide.
  std::optional<ScriptDialect> dialect;
  /// Leaves out, with a warning, a constraint that would otherwise be an error.
  bool skip_untranslatable = false;
};

/// A rule file with one table's columns as fields and its CHECK constraints as rules.
rules::Source import_rules(const rules::Source& script, const ImportOptions& options = {},
                           const Notices& notices = {});

}  // namespace satbo::sql
