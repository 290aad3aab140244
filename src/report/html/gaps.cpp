#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "audit/wording.hpp"
#include "base/text.hpp"
#include "report/audit_text.hpp"
#include "report/glossary.hpp"
#include "report/html/distribution.hpp"
#include "report/html/drawing.hpp"
#include "report/html/sections.hpp"
#include "report/layout.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::report::html {

using audit::Gap;

namespace {

std::string kind_in_words(audit::Kind kind) {
  std::string words(name_of(kind));
  std::ranges::replace(words, '-', ' ');
  return words;
}

Markup value_markup(const rules::Field& field, const rules::Value& value) {
  return rules::is_null(value) ? tag("em", "missing") : field.format(value);
}

/// A wide row shows the fields that matter to the gap, and keeps the rest folded away.
Markup before_and_after(const Gap& gap, const rules::Schema& schema) {
  constexpr std::size_t kShown = 6;
  std::set<std::size_t> shown =
      fields_of(rules::all_of({gap.precondition, gap.action, all_of(gap.hole.conditions)}));
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (shown.size() < kShown || schema.size() <= kShown + 2) shown.insert(field);
  }
  Markup rows;
  Markup others;
  for (std::size_t field = 0; field < schema.size(); ++field) {
    const Markup real = value_markup(schema[field], gap.example.row[field]);
    if (field == gap.field()) {
      rows +=
          table_row({schema[field].name, real, tag("mark", value_markup(schema[field], gap.example.value))},
                    "unguarded");
    } else if (shown.contains(field)) {
      rows += table_row({schema[field].name, real, real});
    } else {
      others += table_row({schema[field].name, real});
    }
  }
  const std::string row =
      gap.example.row_number ? fmt::format("Row {}", *gap.example.row_number) : "A real row";
  Markup content = tag("h3", row + ", before and after") + table("", {"Field", "Real", "Tampered"}, rows);
  if (others.empty()) return content;
  return content + styled("details", "more",
                          tag("summary", count_of(schema.size() - shown.size(), "further field")) +
                              table("", {"Field", "Value"}, others));
}

Markup evidence(const Gap& gap, const Subject& subject) {
  const rules::Schema& schema = subject.report.rules.schema;
  std::string text = fmt::format(
      "{} The change works on {}, {}.",
      describe_evidence(gap.hole, gap.precedents, subject.redact ? std::nullopt : gap.nearest, schema),
      count_of(gap.covered, "row"),
      gap.proved ? "and it is proved that no rule catches it" : "as replayed on the log; it is not proved");
  std::vector<std::string> names;
  for (const std::size_t field : gap.also_through) names.push_back(schema[field].name);
  if (!names.empty()) text += fmt::format(" Changing {} leads to the same.", in_words(names, "or"));
  names.clear();
  for (const audit::Count row : gap.precedent_rows) names.push_back(std::to_string(row));
  if (!names.empty())
    text += fmt::format(" The patch would block row {}{}.", in_words(names, "and"),
                        gap.precedents > names.size() ? ", and others" : "");
  return tag("p", std::string(meaning_of(gap.kind))) + tag("p", tag("strong", "Evidence. ") + text);
}

Markup copyable(const std::string& text, const std::string& name) {
  return styled(
      "div", "patch",
      tag("pre", tag("code", text)) +
          tag("button", {{"type", "button"}, {"hidden", "hidden"}, {"aria-label", "Copy " + name}}, "Copy"));
}

Markup gap_card(std::size_t place, std::size_t number, const Subject& subject) {
  const audit::Report& report = subject.report;
  const Gap& gap = report.gaps[place];
  const bool known = subject.triage.is_known(place);
  Markup title = tag("strong", report.rules.schema[gap.field()].name) + " " +
                 styled("span", "kind", kind_in_words(gap.kind));
  if (!gap.proved) title += " " + styled("span", "flag", "not proved");
  if (known) title += " " + styled("span", "kind", "accepted");
  const double share = report.share(gap.covered);
  const Markup heading =
      styled("span", "rank", std::to_string(number)) +
      styled("span", "what", title + styled("span", "sentence", describe(gap, report.rules.schema))) +
      styled("span", "share", share_bar(share) + tag("span", percent(share)));
  Markup body = evidence(gap, subject);
  if (known) body += styled("p", "note", "Accepted in the baseline: " + subject.triage.reason_for(place));
  Markup figures = tag("div", tag("h3", "Real traffic") + distribution(gap, report, subject.redact));
  if (!subject.redact) figures += tag("div", before_and_after(gap, report.rules.schema));
  body += styled("div", "pair", figures) + tag("h3", "Proposed patch") +
          copyable(print(gap.short_patch), fmt::format("patch {}", number));
  return tag("details",
             {{"class", "gap panel"},
              {"id", fmt::format("gap-{}", number)},
              {"open", number == 1 ? "open" : ""},
              {"data-field", std::to_string(gap.field())},
              {"data-kind", std::string(name_of(gap.kind))}},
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

Markup ranked_gaps(const Subject& subject) {
  const audit::Report& report = subject.report;
  Markup cards;
  std::map<std::string, std::string> fields;
  std::map<std::string, std::string> kinds;
  std::size_t number = 0;
  for (std::size_t place = 0; place < report.gaps.size(); ++place) {
    const Gap& gap = report.gaps[place];
    if (gap.shallow) continue;
    cards += gap_card(place, ++number, subject);
    fields[report.rules.schema[gap.field()].name] = std::to_string(gap.field());
    kinds[kind_in_words(gap.kind)] = name_of(gap.kind);
  }
  if (cards.empty()) return cards;
  const Markup controls = filter("Field", "field", fields) + filter("Kind", "kind", kinds) +
                          tag("button", {{"type", "button"}, {"id", "expand"}}, "Open all");
  return styled("div", "toolbar",
                tag("p", Markup("Ranked by the share of traffic that each can be used on. ") +
                             tag("span", {{"id", "status"}, {"role", "status"}}, {})) +
                    tag("div", {{"id", "controls"}, {"hidden", "hidden"}}, controls)) +
         cards;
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
             "on every accepted row unless a share is given; satbo harden writes their patches.") +
         styled("div", "panel", table("", {"Field", "Passes unnoticed"}, rows));
}

}  // namespace satbo::report::html
