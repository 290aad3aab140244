#include "report/story_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/audit_json.hpp"

namespace satbo::report {

using Step = audit::Story::Step;

std::vector<std::vector<std::string>> story_lines(const audit::Story& story) {
  constexpr std::ptrdiff_t kMostSentShown = 3;
  std::vector<std::vector<std::string>> lines{{""}};
  for (const rules::Field& column : story.columns) lines[0].push_back(column.name);
  const std::ptrdiff_t sent = std::ranges::count_if(story.steps, &Step::is_sent);
  std::ptrdiff_t number = 0;
  for (const Step& step : story.steps) {
    number += step.is_sent ? 1 : 0;
    if (sent > kMostSentShown && number > 1 && number < sent) {
      if (number == 2) lines.push_back({fmt::format("{} more", sent - 2)});
      continue;
    }
    std::vector<std::string>& line = lines.emplace_back();
    line.push_back(step.is_sent      ? fmt::format("sent {}", number)
                   : step.row_number ? fmt::format("row {}", *step.row_number)
                                     : "real");
    if (!step.is_accepted) line[0] += ", rejected";
    for (std::size_t i = 0; i < step.cells.size(); ++i)
      line.push_back(rules::is_null(step.cells[i]) ? "NULL" : story.columns[i].format(step.cells[i]));
  }
  return lines;
}

std::string moved_words(const audit::Story& story, bool redact) {
  std::string endless = story.is_unlimited ? " No rule limits how much could be moved." : "";
  if (!story.moved || redact) return endless;
  const auto sent = static_cast<std::size_t>(std::ranges::count_if(story.steps, &Step::is_sent));
  return fmt::format(" The example moves {} in {}.{}", story.moved->to_string(2), count_of(sent, "payment"),
                     endless);
}

Json story_json(const audit::Story& story) {
  Json steps = Json::array();
  for (const Step& step : story.steps) {
    Json& entry = steps.emplace_back();
    entry["row"] = step.row_number ? Json(*step.row_number) : Json();
    entry["sent"] = step.is_sent;
    entry["accepted"] = step.is_accepted;
    entry["stopped"] = step.is_stopped;
    for (std::size_t i = 0; i + 1 < step.cells.size(); ++i)
      entry["fields"][story.columns[i].name] = value_json(story.columns[i], step.cells[i]);
    entry["counter"] = value_json(story.columns.back(), step.cells.back());
  }
  return steps;
}

}  // namespace satbo::report
