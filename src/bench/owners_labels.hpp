#pragma once

#include <optional>
#include <string>

namespace satbo::bench {

/// Whether the finding of that title, on one of the owners' logs, is a rule that its owner would add or shows
/// exceptions that they would look into. The labels are model-labelled. Nothing for a title that has none.
std::optional<bool> is_worthwhile(const std::string& title);

}  // namespace satbo::bench
