#pragma once

#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// The relations that the sample obeys, as one hole for each of `fields` that takes part in one.
std::vector<Hole> find_relations(const Survey& survey, const std::vector<std::size_t>& fields,
                                 const Settings& settings, const Deadline& deadline);

}  // namespace satbo::audit
