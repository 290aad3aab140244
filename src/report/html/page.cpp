#include "report/html/page.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "report/evasion_report.hpp"
#include "report/html/assets.hpp"
#include "report/html/document.hpp"
#include "report/html/sections.hpp"

namespace satbo::report {

using html::Markup;
using html::tag;

std::string audit_html(const audit::Report& report, const review::Triage& triage, bool redact,
                       const std::vector<review::Native>& natives) {
  const html::Subject subject{report, triage, redact, natives};
  Markup links;
  Markup sections;
  const auto add = [&](const std::string& id, const std::string& heading, const Markup& content) {
    if (content.empty()) return;
    links += tag("a", {{"href", "#" + id}}, heading);
    sections += tag("section", {{"id", id}}, tag("h2", heading) + content) + "\n";
  };
  add("summary", "Summary", summary(subject));
  add("findings", "Findings", ranked_findings(subject));
  add("evasions", kEvasionsHeading, evasions(subject));
  add("gaps", "Other gaps", other_gaps(subject));
  add("shallow", "Shallow gaps", shallow_gaps(subject));
  add("map", "Which rule guards which field", rule_map(subject));
  add("search", "The search", convergence(subject));
  const std::string title =
      "Audit of " + std::filesystem::path(report.rules.source.file()).filename().string();
  const std::string footer =
      fmt::format("Written by satbo, with the {} method. {}", report.method,
                  redact ? "Example rows are left out."
                         : "This page quotes real transactions; --redact leaves them out.");
  const Markup body = tag("header", tag("h1", title) + tag("nav", {{"aria-label", "Sections"}}, links)) +
                      tag("main", sections) + tag("footer", footer) +
                      tag("script", Markup::verbatim(html::kScript.text));
  return html::document(title, body);
}

}  // namespace satbo::report
