#pragma once

#include <map>

#include "audit/completeness.hpp"
#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

/// Accepted rows, grouped by some of the catalogue's dimensions. The others have no codes.
struct Grouping {
  std::vector<bool> dimensions;
  log::Groups groups;
};

/// By all of them.
std::vector<Grouping> whole_grouping(log::Groups groups);

struct HoleSearch {
  std::vector<Hole> holes;
  Completeness completeness;
  /// The unsearched_bound() of each field for which it holds.
  std::map<std::size_t, Count> unsearched;
};

/// Every well-evidenced hole of the tampered fields whose field and conditions some grouping has together.
HoleSearch find_holes(const Survey& survey, std::vector<Grouping> groupings, const Settings& settings,
                      const Deadline& deadline, const Notices& notices);

/// Adds the relations of the sample, and takes out the holes that they make pointless.
void add_relations(HoleSearch& search, const Survey& survey, const Settings& settings,
                   const Deadline& deadline);

}  // namespace satbo::audit
