#pragma once

#include <string>

#include "rules/schema.hpp"
#include "sql/target.hpp"

namespace satbo::sql {

/// Gives the target the window columns that `schema` has beyond its own, and returns what to select from in
/// place of `table` to have them. InputError, naming the window, where the engine can't work one out.
std::string add_windows(Target& target, const rules::Schema& schema, std::string table);

}  // namespace satbo::sql
