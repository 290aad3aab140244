#include "report/baseline_report.hpp"

#include <fmt/core.h>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"

namespace satbo::report {

std::string baseline_text(const audit::Report& report, const review::Triage& triage) {
  std::vector<std::string> fresh;
  std::size_t number = 0;
  for (std::size_t place = 0; place < report.gaps.size(); ++place) {
    if (report.gaps[place].shallow) continue;
    ++number;
    if (!triage.is_known(place)) fresh.push_back(std::to_string(number));
  }
  return wrapped(
      fmt::format("{} accepts {} of the {}. New: {}.", triage.baseline.name, number - fresh.size(),
                  count_of(number, "gap"), fresh.empty() ? "none" : "number " + in_words(fresh, "and")),
      "");
}

void add_baseline_json(const review::Triage& triage, Json& audit) {
  for (std::size_t place = 0; place < triage.covering.size(); ++place)
    audit["gaps"][place]["baseline_reason"] =
        triage.is_known(place) ? Json(triage.reason_for(place)) : Json();
  audit["stale_entries"] = Json::array();
  for (const std::size_t place : triage.stale) {
    Json& entry = audit["stale_entries"].emplace_back();
    entry["field"] = triage.baseline.entries[place].field;
    entry["line"] = triage.baseline.entries[place].line;
  }
}

}  // namespace satbo::report
