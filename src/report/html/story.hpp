#pragma once

#include "audit/history/story.hpp"
#include "report/html/markup.hpp"

namespace satbo::report::html {

/// The counter at each step on a time line, and the steps as a table.
Markup story_figures(const audit::Story& story);

}  // namespace satbo::report::html
