#include "cli/audit_gates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "audit/wording.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/outputs.hpp"
#include "rules/parser.hpp"
#include "satbo/error.hpp"

namespace satbo::cli {
namespace {

std::vector<std::size_t> new_gaps(const audit::Report& report, const review::Triage& triage,
                                  bool with_shallow) {
  std::vector<std::size_t> places;
  const std::vector<const audit::Gap*> gaps = review::gated_gaps(report);
  for (std::size_t place = 0; place < gaps.size(); ++place) {
    if (!triage.is_known(place) && (with_shallow || !gaps[place]->shallow)) places.push_back(place);
  }
  return places;
}

}  // namespace

std::vector<Option> AuditGates::flags() {
  return {{"--fail-on-gap", &fail_on_gap,
           "Exit with status 1 on a finding or gap that is neither shallow nor in the baseline"},
          {"--fail-on-coverage",
           &fail_on_coverage,
           "The same, for a gap that covers at least this share of the rows",
           "SHARE",
           false,
           {},
           {{1e-9, 1}}},
          {"--with-shallow", &with_shallow, "Count shallow gaps too in gates, SARIF and a written baseline"},
          {"--baseline", &baseline_path, "Gaps that are known and accepted", "FILE"},
          {"--write-baseline", &write_path,
           "Write the gaps as a baseline, keeping the reasons that it gives already", "FILE"},
          {"--reason", &reason, "The reason for the entries that --write-baseline adds", "TEXT"}};
}

review::Baseline AuditGates::load_baseline(const Notices& notices) const {
  if (!reason.empty() && write_path.empty()) throw InputError("--reason needs --write-baseline");
  std::error_code absent;
  const bool rewrites = std::filesystem::is_regular_file(write_path, absent);
  if (rewrites && !baseline_path.empty() && !std::filesystem::equivalent(write_path, baseline_path, absent))
    throw InputError(write_path + ": its reasons would be lost; name a new file, or the one of --baseline");
  if (baseline_path.empty() && !rewrites) return {};
  review::Baseline baseline =
      review::parse_baseline(rules::read_source(rewrites ? write_path : baseline_path, notices));
  if (!baseline_path.empty() || fail_on_gap || fail_on_coverage > 0) require_reasons(baseline);
  return baseline;
}

void AuditGates::keep_baseline(const audit::Report& report, const review::Triage& triage, bool whole,
                               const Notices& notices) const {
  const bool prunes = whole && !write_path.empty();
  for (const std::size_t place : triage.stale) {
    const review::Entry& entry = triage.baseline.entries[place];
    notices.warn(fmt::format("{}:{}: this entry matches no gap {}: IF {} THEN {} ({})", triage.baseline.name,
                             entry.line,
                             prunes  ? "any more, and is left out"
                             : whole ? "any more"
                                     : "of this partial audit",
                             entry.precondition, entry.action, entry.reason));
  }
  if (write_path.empty()) return;
  const std::vector<review::Entry> entries =
      updated_entries(triage, prunes, report, new_gaps(report, triage, with_shallow), reason);
  write_file(write_path, print_baseline(entries));
  const auto blank =
      std::ranges::count_if(entries, [](const review::Entry& entry) { return trim(entry.reason).empty(); });
  notices.warn(fmt::format("wrote {} to {}{}", count_of(entries.size(), "accepted gap"), write_path,
                           blank > 0 ? fmt::format("; fill in the reason for {} of them", blank) : ""));
}

int AuditGates::verdict(const audit::Report& report, const review::Triage& triage,
                        const std::string& cut_short, const Notices& notices) const {
  constexpr std::size_t kMostNamed = 10;
  if (!fail_on_gap && fail_on_coverage == 0) return kDone;
  const std::string flag = fail_on_gap ? "--fail-on-gap" : "--fail-on-coverage";
  std::vector<std::size_t> failing = new_gaps(report, triage, with_shallow);
  const std::vector<const audit::Gap*> gaps = review::gated_gaps(report);
  // A finding can expose more than any one of its gaps.
  std::vector<audit::Count> covered;
  covered.reserve(gaps.size());
  for (const audit::Gap* gap : gaps) covered.push_back(gap->covered);
  const std::vector<std::vector<std::size_t>> places = review::places_of_findings(report);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (std::ranges::any_of(places[i], [&](std::size_t place) { return triage.is_known(place); })) continue;
    covered[places[i][0]] = std::max(covered[places[i][0]], report.findings[i].exposed.rows);
  }
  std::erase_if(failing, [&](std::size_t place) {
    return !fail_on_gap && report.share(covered[place]) < fail_on_coverage;
  });
  if (!failing.empty()) {
    const int status = trip_gate(flag, count_of(failing.size(), uses_baseline() ? "new gap" : "gap"));
    failing.resize(std::min(failing.size(), kMostNamed));
    for (const std::size_t place : failing) notices.warn("  " + describe(*gaps[place], report.rules.schema));
    return status;
  }
  if (!cut_short.empty()) return trip_gate(flag, cut_short);
  if (!report.completeness.is_whole())
    notices.warn(flag + " passes on a search that was not exhaustive. " + report.completeness.caveat());
  return kDone;
}

}  // namespace satbo::cli
