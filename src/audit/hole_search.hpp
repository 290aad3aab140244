#pragma once

#include <vector>

#include "audit/completeness.hpp"
#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"
#include "base/notices.hpp"

namespace satbo::audit {

struct HoleSearch {
  std::vector<Hole> holes;
  Completeness completeness;
};

/// The accepted rows of the whole log, grouped for the exact method. Nothing if they are too many to fetch.
std::optional<log::Groups> group_log(const Survey& survey, log::Log& log);

/// Every well-evidenced hole of the tampered fields in `groups`, and the relations of the sample.
HoleSearch find_holes(const Survey& survey, log::Groups groups, const Settings& settings,
                      const Deadline& deadline, const Notices& notices);

}  // namespace satbo::audit
