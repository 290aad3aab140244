#pragma once

#include <vector>

#include "audit/findings/lead.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Keeps the leads that are worth telling and that repeat no better one, the most believed first. A lead
/// repeats others if their patches stop its attacks, or if it is the shadow of an identity. One that the
/// `bad` rows use is believed for that.
std::vector<Lead> select_leads(std::vector<Lead> leads, const Survey& survey, const Sample* bad);

}  // namespace satbo::audit
