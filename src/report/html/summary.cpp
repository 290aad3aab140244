#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "log/table.hpp"
#include "report/html/sections.hpp"

namespace satbo::report::html {
namespace {

Markup tile(const std::string& figure, const std::string& meaning, const std::string& style = "") {
  return styled("li", style, tag("strong", figure) + " " + meaning);
}

/// The share of all rows that at least one finding covers, but for the shallow ones.
std::string exposed_share(const audit::Report& report) {
  log::Bitmap exposed(report.sample->size());
  double widest = 0;
  for (const audit::Finding& finding : report.findings) {
    if (finding.is_shallow()) continue;
    for (const audit::Gap* proof : finding.proofs()) exposed |= report.sample->matches(proof->exposure);
    widest = std::max(widest, report.share(finding.exposed.rows));
  }
  if (!report.is_sampled()) return percent(report.share(exposed.count()));
  const double estimate = report.share(report.accepted) * static_cast<double>(exposed.count()) /
                          static_cast<double>(std::max<std::size_t>(exposed.size(), 1));
  return "≈" + percent(std::max(estimate, widest));
}

std::string conclusion(const Subject& subject) {
  const audit::Report& report = subject.report;
  if (report.findings.empty())
    return report.gaps.empty() ? "The search found no gap." : "No gap has the evidence for a finding.";
  const auto known = std::ranges::count_if(
      review::places_of_findings(report),
      [&](const std::vector<std::size_t>& places) { return subject.triage.is_known(places); });
  return fmt::format(
      "Each finding is a way to alter a real transaction that every rule still accepts, with a patch that "
      "would close it. "
      "A rule is how the business seems to work; a watch may be only a habit of this log.{}{}",
      report.amount ? fmt::format(" Money is measured in {}.", report.rules.schema[*report.amount].name) : "",
      known > 0 ? fmt::format(" The baseline already accepts {}.", count_of(known, "finding")) : "");
}

}  // namespace

Markup summary(const Subject& subject) {
  const audit::Report& report = subject.report;
  if (report.sample->size() == 0) {
    return styled("p", "caveat",
                  fmt::format("Nothing was audited: the log has {}, and the rules accept none.",
                              count_of(report.rows, "row")));
  }
  const std::size_t count = report.findings.size();
  const std::string alarm = count > 0 ? "alarm" : "";
  Markup content = styled(
      "ul", "tiles",
      tile(with_commas(count), count == 1 ? "finding to review" : "findings to review", alarm) +
          tile(exposed_share(report), "of traffic open to at least one", alarm) +
          tile(with_commas(report.rows), "transactions examined") +
          tile(percent(report.share(report.accepted)),
               report.rules.rules.empty() ? "accepted, with no rule yet"
                                          : "accepted by " + count_of(report.rules.rules.size(), "rule")));
  if (!report.completeness.is_whole())
    content += styled("p", report.completeness.out_of_time ? "caveat" : "note", report.completeness.caveat());
  return content + tag("p", conclusion(subject)) +
         styled("p", "note",
                "A finding is a question for the rules' owner, not proof of fraud. A patch is a proposal: it "
                "bars all "
                "that it describes, honest or not.");
}

}  // namespace satbo::report::html
