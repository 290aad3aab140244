#pragma once

#include "importers/model/datum.hpp"

namespace satbo::importers {

/// Merges as the engine does: objects key by key, and otherwise the later wins, even with a null.
/// `is_total` says that some layer always counts.
Datum layered(Guarded layers, bool is_total);

/// A node's result, merged over its input. A null in the result takes the key away.
Datum passed_through(const Datum& input, const Datum& result, const std::string& node);

/// `object` with a value at a dotted path.
Datum with_path(const Datum& object, const std::string& path, const Datum& value);

}  // namespace satbo::importers
