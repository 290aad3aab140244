#pragma once

#include <vector>

#include "audit/relations/scope.hpp"

namespace satbo::audit {

/// Whether the identities that are `known` already account for the relation on these rows. An identity is an
/// echo if its slope lies in the span of theirs, once the fields that are constant there are set aside. A
/// bound is one if it holds a worked-out field against one of its own parts.
bool is_echo(const Relation& relation, const std::vector<std::size_t>& rows, const std::vector<Scoped>& known,
             const std::vector<Axis>& axes);

}  // namespace satbo::audit
