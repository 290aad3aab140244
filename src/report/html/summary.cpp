#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "log/table.hpp"
#include "report/html/sections.hpp"
#include "report/layout.hpp"

namespace satbo::report::html {
namespace {

Markup tile(const std::string& figure, const std::string& meaning, const std::string& style = "") {
  return styled("li", style, tag("strong", figure) + " " + meaning);
}

/// The share of all rows that at least one deep gap covers.
std::string exposed_share(const audit::Report& report) {
  log::Bitmap exposed(report.sample->size());
  double widest = 0;
  for (const audit::Gap& gap : report.gaps) {
    if (gap.shallow) continue;
    exposed |= report.sample->matches(gap.exposure);
    widest = std::max(widest, report.share(gap.covered));
  }
  if (exposed.size() == report.accepted) return percent(report.share(exposed.count()));
  const double estimate = report.share(report.accepted) * static_cast<double>(exposed.count()) /
                          static_cast<double>(std::max<std::size_t>(exposed.size(), 1));
  return "≈" + percent(std::max(estimate, widest));
}

std::string conclusion(const Subject& subject) {
  const audit::Report& report = subject.report;
  std::vector<std::string> fields;
  std::size_t known = 0;
  for (std::size_t i = 0; i < report.gaps.size(); ++i) {
    if (report.gaps[i].shallow) continue;
    const std::string& name = report.rules.schema[report.gaps[i].field()].name;
    if (std::ranges::count(fields, name) == 0) fields.push_back(name);
    known += subject.triage.is_known(i) ? 1 : 0;
  }
  if (fields.empty())
    return report.gaps.empty() ? "The search found no gap." : "The search found shallow gaps only.";
  return fmt::format(
      "Someone who alters {} can turn a real transaction into one unlike the rest of the log, and every rule "
      "still accepts it. Each gap below comes with a rule that would close it.{}",
      in_words(fields, "or"),
      known > 0 ? fmt::format(" The baseline already accepts {}.", count_of(known, "gap")) : "");
}

}  // namespace

Markup summary(const Subject& subject) {
  const audit::Report& report = subject.report;
  if (report.accepted == 0) {
    return styled("p", "caveat",
                  fmt::format("Nothing was audited: the log has {}, and the rules accept none.",
                              count_of(report.rows, "row")));
  }
  const auto deep = static_cast<std::size_t>(std::ranges::count(report.gaps, false, &audit::Gap::shallow));
  const std::string alarm = deep > 0 ? "alarm" : "";
  Markup content = styled("ul", "tiles",
                          tile(with_commas(deep), deep == 1 ? "gap to review" : "gaps to review", alarm) +
                              tile(exposed_share(report), "of traffic open to at least one", alarm) +
                              tile(with_commas(report.rows), "transactions examined") +
                              tile(percent(report.share(report.accepted)),
                                   "accepted by " + count_of(report.rules.rules.size(), "rule")));
  if (!report.caveat.empty()) content += styled("p", "caveat", report.caveat);
  return content + tag("p", conclusion(subject)) +
         styled("p", "note",
                "A gap is a question for the rules' owner, not proof of fraud. A patch is a proposal: it "
                "bars all "
                "that it describes, honest or not.");
}

}  // namespace satbo::report::html
