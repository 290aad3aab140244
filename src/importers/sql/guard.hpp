#pragma once

#include "importers/sql/catalog.hpp"

namespace satbo::sql {

/// Whether the condition of an IF holds. That can be told only where it just asks whether a table, column,
/// constraint or type exists, or whether a migration has run.
Certainty judge_guard(const std::vector<rules::Token>& condition, const Catalog& catalog);

}  // namespace satbo::sql
