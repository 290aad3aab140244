#pragma once

#include <string_view>

#include "audit/findings/lead.hpp"
#include "review/lint.hpp"

// One sentence on each kind of result, for readers who haven't got the manual.
namespace satbo::report {

std::string_view meaning_of(audit::Kind kind);
std::string_view meaning_of(audit::Topic topic);
std::string_view meaning_of(review::Fault fault);

}  // namespace satbo::report
