#pragma once

#include <vector>

#include "audit/findings/lead.hpp"

namespace satbo::audit {

/// The fewest statements that close the leads' proofs, and that a person can still read: a table is one CASE,
/// and what holds of the whole log is one AND. The leads have one topic, or are about the same fields.
std::vector<rules::Rule> compose_patches(const std::vector<Lead>& leads, const rules::Schema& schema);

/// A table's lines: each condition on the key, with what it demands.
std::vector<std::pair<rules::Expr, rules::Expr>> lines_of(const Lead& table, const rules::Schema& schema);

}  // namespace satbo::audit
