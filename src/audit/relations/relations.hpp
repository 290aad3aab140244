#pragma once

#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

struct RelationSearch {
  /// One for each tampered field that takes part in a relation. The sample may hold a few exceptions to it.
  std::vector<Hole> holes;
  /// Whether there were too many fields or conditions to try every combination.
  bool narrowed = false;
};

RelationSearch find_relations(const Survey& survey, const std::vector<std::size_t>& fields,
                              const Settings& settings, const Deadline& deadline);

}  // namespace satbo::audit
