#include "report/baseline_report.hpp"

#include <fmt/core.h>

#include "base/json.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"

namespace satbo::report {

std::string baseline_text(const audit::Report& report, const review::Triage& triage) {
  std::vector<std::string> fresh;
  const std::vector<std::vector<std::size_t>> places = review::places_of_findings(report);
  std::size_t deep = 0;
  std::set<std::size_t> spoken_for;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (report.findings[i].is_shallow()) continue;
    ++deep;
    spoken_for.insert(places[i].begin(), places[i].end());
    if (!triage.is_known(places[i])) fresh.push_back(std::to_string(i + 1));
  }
  std::size_t loose = 0;
  for (std::size_t place = 0; place < report.gaps.size(); ++place)
    loose += report.gaps[place].shallow || triage.is_known(place) || spoken_for.contains(place) ? 0 : 1;
  std::vector<std::string> parts;
  if (!fresh.empty()) parts.push_back("number " + in_words(fresh, "and"));
  if (loose > 0) parts.push_back(count_of(loose, "gap") + " of no finding");
  return wrapped(fmt::format("{} accepts {} of the {} that gates count. New: {}.", triage.baseline.name,
                             deep - fresh.size(), count_of(deep, "finding"),
                             parts.empty() ? "none" : join(parts, ", and ")),
                 "");
}

void add_baseline_json(const audit::Report& report, const review::Triage& triage, Json& audit) {
  const auto reason = [&](const std::vector<std::size_t>& places) {
    return triage.is_known(places) ? Json(triage.reason_for(places)) : Json();
  };
  for (std::size_t place = 0; place < report.gaps.size(); ++place)
    audit["gaps"][place]["baseline_reason"] = reason({place});
  std::size_t number = 0;
  for (const std::vector<std::size_t>& places : review::places_of_findings(report))
    audit["findings"][number++]["baseline_reason"] = reason(places);
  audit["stale_entries"] = Json::array();
  for (const std::size_t place : triage.stale) {
    Json& entry = audit["stale_entries"].emplace_back();
    entry["field"] = triage.baseline.entries[place].field;
    entry["line"] = triage.baseline.entries[place].line;
  }
}

}  // namespace satbo::report
