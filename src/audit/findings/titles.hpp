#pragma once

#include <string>

#include "audit/findings/finding.hpp"

namespace satbo::audit {

/// The decision in a few words: "total must equal amount + fee".
std::string title_of(const Finding& finding, const rules::Schema& schema);

/// "As tier = 'staff', the limit on amount goes from 500 to none."
std::string describe(const Gain& gain, std::size_t amount, const rules::Schema& schema);

}  // namespace satbo::audit
