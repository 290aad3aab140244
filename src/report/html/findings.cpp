#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "audit/wording.hpp"
#include "base/text.hpp"
#include "report/audit_text.hpp"
#include "report/evasion_report.hpp"
#include "report/finding_words.hpp"
#include "report/glossary.hpp"
#include "report/html/distribution.hpp"
#include "report/html/drawing.hpp"
#include "report/html/sections.hpp"
#include "report/html/story.hpp"
#include "report/layout.hpp"
#include "report/native_report.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::report::html {

using audit::Gap;

namespace {

std::string kind_in_words(audit::Topic kind) {
  std::string words(name_of(kind));
  std::ranges::replace(words, '-', ' ');
  return words;
}

Markup value_markup(const rules::Field& field, const rules::Value& value) {
  return rules::is_null(value) ? tag("em", "missing") : field.format(value);
}

/// A wide row shows the fields that matter to the gap, and keeps the rest folded away.
Markup before_and_after(const Gap& gap, const rules::RuleSet& set) {
  const rules::Schema& schema = set.schema;
  const std::vector<std::size_t> changed = gap.changed_fields();
  constexpr std::size_t kShown = 6;
  std::set<std::size_t> shown = fields_of(rules::all_of({violation(gap.patch), all_of(gap.hole.conditions)}));
  shown.insert(changed.begin(), changed.end());
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (shown.size() < kShown || schema.size() <= kShown + 2) shown.insert(field);
  }
  Markup rows;
  Markup others;
  for (std::size_t field = 0; field < schema.size(); ++field) {
    const Markup real = value_markup(schema[field], gap.example.row[field]);
    if (std::ranges::count(changed, field) > 0) {
      rows += table_row(
          {schema[field].name, real, tag("mark", value_markup(schema[field], gap.example.changed[field]))},
          "unguarded");
    } else if (shown.contains(field) && schema[field].origin != rules::Origin::Formula) {
      rows += table_row({schema[field].name, real, real});
    } else {
      others += table_row({schema[field].name, real});
    }
  }
  for (const auto& [column, before, after] : derived_changes(gap.example, set))
    rows += table_row(
        {column.name + " (derived)", value_markup(column, before), tag("mark", value_markup(column, after))});
  const std::string row =
      gap.example.row_number ? fmt::format("Row {}", *gap.example.row_number) : "A real row";
  Markup content = tag("h3", row + ", before and after") + table("", {"Field", "Real", "Tampered"}, rows);
  if (others.empty()) return content;
  return content + styled("details", "more",
                          tag("summary", count_of(schema.size() - shown.size(), "further field")) +
                              table("", {"Field", "Value"}, others));
}

Markup evidence(const audit::Finding& finding, const Subject& subject) {
  constexpr std::size_t kMostRowsNamed = 40;
  const audit::Report& report = subject.report;
  Markup content = tag("p", std::string(meaning_of(finding.topic())));
  const auto add = [&](const char* label, const std::string& words) {
    if (!words.empty()) content += tag("p", tag("strong", label) + words);
  };
  add("At stake. ", stake_words(finding, report, subject.redact));
  add("Would have stopped. ", label_words(finding, report));
  add("Evidence. ", evidence_words(finding, report.rules.schema, subject.redact) +
                        (finding.is_proved() ? " It is proved that no rule catches the change."
                                             : " The change was replayed on the log; it is not proved."));
  add("Broken by. ", exception_words(finding, kMostRowsNamed));
  return content;
}

/// Its first lines; the patch has them all.
Markup small_table(const audit::Finding& finding, const rules::Schema& schema) {
  constexpr std::size_t kShown = 8;
  const std::vector<std::vector<std::string>> lines = table_lines(finding, schema);
  Markup rows;
  for (std::size_t i = 0; i < std::min(lines.size(), kShown); ++i)
    rows += table_row({lines[i][0], lines[i][1]});
  if (lines.size() > kShown) rows += table_row({"and " + count_of(lines.size() - kShown, "more line"), ""});
  return rows.empty() ? rows : table("", {"Where", "Real traffic has"}, rows);
}

Markup copyable(const std::string& text, const std::string& name) {
  return styled(
      "div", "patch",
      tag("pre", tag("code", text)) +
          tag("button", {{"type", "button"}, {"hidden", "hidden"}, {"aria-label", "Copy " + name}}, "Copy"));
}

Markup native_patches(const review::Native& native, std::size_t place) {
  std::vector<std::string> lines;
  lines.reserve(native.patches.size());
  for (const importers::NativePatch& patch : native.patches)
    lines.push_back(patch.table.empty() ? patch.text : "At the top of '" + patch.table + "':  " + patch.text);
  Markup section = tag("h3", "In the engine's own rules") + tag("p", passage_words(native));
  if (!lines.empty()) section += copyable(join(lines, "\n"), fmt::format("the engine's patch {}", place + 1));
  const std::string advice = native_advice(native);
  return advice.empty() ? section : section + styled("p", "note", advice);
}

Markup finding_card(std::size_t place, const std::vector<std::size_t>& gaps, const Subject& subject) {
  const audit::Report& report = subject.report;
  const audit::Finding& finding = report.findings[place];
  const Gap& witness = finding.witness();
  const bool known = subject.triage.is_known(gaps);
  Markup title =
      tag("strong", finding.title) + " " + styled("span", "kind", finding.is_rule() ? "rule" : "watch");
  if (finding.exceptions.rows > 0)
    title += " " + styled("span", "flag", count_of(finding.exceptions.rows, "exception"));
  if (finding.bad_stopped.rows > 0) title += " " + styled("span", "flag", "in use");
  if (!finding.is_proved()) title += " " + styled("span", "flag", "not proved");
  if (known) title += " " + styled("span", "kind", "accepted");
  const double share = report.share(finding.exposed.rows);
  const Markup heading =
      styled("span", "rank", std::to_string(place + 1)) +
      styled("span", "what", title + styled("span", "sentence", describe(witness, report.rules.schema))) +
      styled("span", "share", share_bar(share) + tag("span", percent(share)));
  Markup body = evidence(finding, subject);
  if (known) body += styled("p", "note", "Accepted in the baseline: " + subject.triage.reason_for(gaps));
  Markup figures;
  if (!witness.story)
    figures = tag("div", tag("h3", "Real traffic") + distribution(witness, report, subject.redact));
  if (!subject.redact)
    figures +=
        witness.story ? story_figures(*witness.story) : tag("div", before_and_after(witness, report.rules));
  std::vector<std::string> patches;
  patches.reserve(finding.patches.size());
  for (const rules::Rule& patch : finding.patches) patches.push_back(statement_lines(patch));
  body += small_table(finding, report.rules.schema) + styled("div", "pair", figures) +
          tag("h3", "Proposed patch") + copyable(join(patches, "\n"), fmt::format("patch {}", place + 1));
  if (!subject.natives.empty()) body += native_patches(subject.natives[place], place);
  for (const rules::Rule& allow : finding.narrowed_allows)
    body += tag("h3", "It holds under this ALLOW only once that is narrowed") +
            copyable(statement_lines(allow), "ALLOW " + allow.name);
  std::vector<std::string> fields;
  fields.reserve(finding.fields.size());
  for (const std::size_t field : finding.fields) fields.push_back(std::to_string(field));
  return tag("details",
             {{"class", "finding panel"},
              {"id", fmt::format("finding-{}", place + 1)},
              {"open", place == 0 ? "open" : ""},
              {"data-field", join(fields, " ")},
              {"data-kind", std::string(name_of(finding.topic()))}},
             tag("summary", heading) + styled("div", "body", body)) +
         "\n";
}

Markup filter(const std::string& name, const std::string& id,
              const std::map<std::string, std::string>& choices) {
  Markup options = tag("option", {{"value", "all"}}, "All");
  for (const auto& [words, value] : choices) options += tag("option", {{"value", value}}, words);
  return tag("label", name + " " + tag("select", {{"id", id}}, options));
}

}  // namespace

Markup ranked_findings(const Subject& subject) {
  const audit::Report& report = subject.report;
  const std::vector<std::vector<std::size_t>> places = review::places_of_findings(report);
  Markup cards;
  Markup more;
  std::map<std::string, std::string> fields;
  std::map<std::string, std::string> kinds;
  for (std::size_t place = 0; place < report.findings.size(); ++place) {
    const audit::Finding& finding = report.findings[place];
    (place < kFindingsShown ? cards : more) += finding_card(place, places[place], subject);
    for (const std::size_t field : finding.fields)
      fields[report.rules.schema[field].name] = std::to_string(field);
    kinds[kind_in_words(finding.topic())] = name_of(finding.topic());
  }
  if (cards.empty()) return cards;
  if (!more.empty())
    cards += tag("details", {{"class", "more"}, {"id", "rest"}},
                 tag("summary", count_of(report.findings.size() - kFindingsShown, "more finding")) + more);
  const Markup controls = filter("Field", "field", fields) + filter("Kind", "kind", kinds) +
                          tag("button", {{"type", "button"}, {"id", "expand"}}, "Open all");
  return styled("div", "toolbar",
                tag("p", Markup("Best first. The bar is the share of traffic that each can be used on. ") +
                             tag("span", {{"id", "status"}, {"role", "status"}}, {})) +
                    tag("div", {{"id", "controls"}, {"hidden", "hidden"}}, controls)) +
         cards;
}

Markup evasions(const Subject& subject) {
  Markup items;
  for (const audit::Evasion& evasion : subject.report.evasions)
    items += tag("li", evasion_words(evasion, subject.report, subject.redact));
  return items.empty() ? items : tag("p", kEvasionsAdvice) + styled("div", "panel", tag("ul", items));
}

Markup other_gaps(const Subject& subject) {
  const audit::Report& report = subject.report;
  const std::vector<std::size_t> places = loose_gaps(report);
  Markup rows;
  for (const std::size_t place : places) {
    const Gap& gap = report.gaps[place];
    rows += table_row({describe(gap, report.rules.schema) + (gap.proved ? "" : " Not proved.") +
                           (subject.triage.is_known(place) ? " Accepted in the baseline." : ""),
                       percent(report.share(gap.covered)), print(gap.short_patch)});
  }
  if (rows.empty()) return rows;
  return styled(
      "div", "panel",
      styled("details", "more",
             tag("summary", count_of(places.size(), "gap") + " that may be only habits of this log" +
                                (report.has_more_gaps ? "; --top leaves out more" : "")) +
                 table("", {"Gap", "Traffic", "Patch"}, rows)));
}

Markup shallow_gaps(const Subject& subject) {
  const audit::Report& report = subject.report;
  Markup rows;
  for (const std::size_t field : report.fields) {
    std::vector<std::string> phrases;
    for (const Gap& gap : report.gaps) {
      if (gap.shallow && gap.field() == field) phrases.push_back(shallow_phrase(gap, report));
    }
    if (!phrases.empty()) rows += table_row({report.rules.schema[field].name, join(phrases, ", ")});
  }
  if (rows.empty()) return rows;
  return tag("p",
             "Nearly every field can be left out, given an unknown value or put out of range. These are open "
             "on every accepted row unless a share is given.") +
         styled("div", "panel", table("", {"Field", "Passes unnoticed"}, rows));
}

}  // namespace satbo::report::html
