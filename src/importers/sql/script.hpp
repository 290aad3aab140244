#pragma once

#include "importers/sql/catalog.hpp"

namespace satbo::sql {

/// Follows a script to its end. Statements that bear on no column or CHECK are passed over.
Catalog read_script(const rules::Source& script, ScriptDialect dialect);

}  // namespace satbo::sql
