#include "report/audit_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/wording.hpp"
#include "base/text.hpp"
#include "report/layout.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using audit::Gap;
using audit::Report;

namespace {

std::string cell(const rules::Field& field, const rules::Value& value) {
  const bool is_text = std::holds_alternative<std::string>(value);
  return fmt::format("{}={}", field.name,
                     rules::is_null(value) ? "NULL"
                     : is_text             ? enclose(field.format(value), '\'')
                                           : field.format(value));
}

/// The fields that matter to the gap, then others from the left while there is room. The tampered one is
/// last.
std::vector<std::size_t> shown_fields(const Gap& gap, const rules::Schema& schema) {
  constexpr std::size_t kRoom = 56;
  std::set<std::size_t> fields = fields_of(rules::all_of({gap.precondition, gap.action}));
  const auto width = [&](std::size_t field) {
    return cell(schema[field], gap.example.row[field]).size() + 2;
  };
  std::size_t used = 0;
  for (const std::size_t field : fields) used += width(field);
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (fields.contains(field) || (field > 0 && is_time(schema[field].type))) continue;
    if ((used += width(field)) > kRoom && field > 0) break;
    fields.insert(field);
  }
  fields.erase(gap.field());
  return {fields.begin(), fields.end()};
}

std::string row_label(const Gap& gap) {
  return gap.example.row_number ? fmt::format("Row {}", *gap.example.row_number) : "Real row";
}

std::string example_lines(const Gap& gap, const rules::Schema& schema) {
  std::string others;
  for (const std::size_t field : shown_fields(gap, schema))
    others += cell(schema[field], gap.example.row[field]) + "  ";
  const rules::Field& field = schema[gap.field()];
  return labelled(row_label(gap), others + cell(field, gap.example.row[gap.field()]), false) +
         labelled("Tampered", others + cell(field, gap.example.value), false);
}

std::string headline(const Gap& gap, std::size_t number, const Report& report) {
  std::string kind(name_of(gap.kind));
  std::ranges::replace(kind, '-', ' ');
  return printable(fmt::format("{}. {}: {}, {} of traffic ({}), {}", number,
                               report.rules.schema[gap.field()].name, kind,
                               percent(report.share(gap.covered)), count_of(gap.covered, "row"),
                               gap.proved ? "proved" : "NOT proved: replayed on the log's rows only")) +
         "\n";
}

std::string precedent_lines(const Gap& gap) {
  constexpr std::size_t kShown = 40;
  std::vector<std::string> numbers;
  for (const audit::Count row : gap.precedent_rows) {
    if (numbers.size() < kShown) numbers.push_back(std::to_string(row));
  }
  if (numbers.empty()) return {};
  const audit::Count more = gap.precedents - numbers.size();
  return labelled("Broken by", fmt::format("row{} {}{}", gap.precedents == 1 ? "" : "s", join(numbers, ", "),
                                           more > 0 ? " and " + with_commas(more) + " more" : ""));
}

std::string in_full(const Gap& gap, const rules::Schema& schema, bool redact) {
  std::string text = wrapped(describe(gap, schema), "   ");
  text += labelled("Evidence",
                   describe_evidence(gap.hole, gap.precedents, redact ? std::nullopt : gap.nearest, schema));
  std::vector<std::string> parts;
  for (const auto& [segment, share] : gap.segments)
    parts.push_back(fmt::format("{} ({})", print(segment), percent(share)));
  if (!parts.empty()) text += labelled("Exposed", join(parts, ", "));
  parts.clear();
  for (const std::size_t field : gap.also_through) parts.push_back(schema[field].name);
  if (!parts.empty()) text += labelled("Also via", join(parts, ", "));
  text += precedent_lines(gap);
  if (!redact) text += example_lines(gap, schema);
  return text + labelled("Patch", print(gap.short_patch), false);
}

std::string in_brief(const Gap& gap, const rules::Schema& schema, bool redact) {
  const rules::Field& field = schema[gap.field()];
  std::string text = wrapped(describe(gap, schema), "   ") + precedent_lines(gap);
  if (!redact)
    text += labelled(row_label(gap),
                     cell(field, gap.example.row[gap.field()]) + "  ->  " + cell(field, gap.example.value),
                     false);
  return text + labelled("Patch", print(gap.short_patch), false);
}

std::string shallow_section(const Report& report) {
  std::vector<std::vector<std::string>> lines;
  for (const std::size_t field : report.fields) {
    std::vector<std::string> phrases;
    for (const Gap& gap : report.gaps) {
      if (gap.shallow && gap.field() == field) phrases.push_back(shallow_phrase(gap, report));
    }
    if (!phrases.empty()) lines.push_back({report.rules.schema[field].name, join(phrases, ", ")});
  }
  if (lines.empty()) return {};
  return "\nShallow gaps, open on every accepted row unless a share is given (patches: --json, or satbo "
         "harden):\n" +
         columns(lines, "   ");
}

std::string bounds_section(const Report& report) {
  std::vector<std::vector<std::string>> lines;
  for (const audit::FieldBound& bound : report.bounds) {
    if (bound.best >= bound.upper) continue;
    lines.push_back({report.rules.schema[bound.field].name, "best " + percent(report.share(bound.best)),
                     "at most " + percent(report.share(bound.upper))});
  }
  if (report.bounds.empty()) return {};
  if (lines.empty()) return "\nEach field's best gap, shallow or not, covers as many rows as any could.\n";
  return "\nFields that may have a wider gap than the best one found:\n" + columns(lines, "   ");
}

}  // namespace

std::string shallow_phrase(const Gap& gap, const Report& report) {
  const audit::Region& region = gap.hole.region;
  std::string words = region.shape == audit::Region::Shape::Missing ? "missing" : "unknown value";
  if (region.is_limit())
    words = fmt::format("{}{} {}", region.direction() > 0 ? ">" : "<", region.includes_bound ? "=" : "",
                        region.bound.to_string());
  if (gap.covered < report.accepted) words += fmt::format(" ({})", percent(report.share(gap.covered)));
  return gap.proved ? words : words + " (not proved)";
}

std::string audit_text(const Report& report, const TextOptions& options) {
  const rules::Schema& schema = report.rules.schema;
  const auto shallow = static_cast<std::size_t>(std::ranges::count_if(report.gaps, &Gap::shallow));
  const std::size_t deep = report.gaps.size() - shallow;
  std::string text = fmt::format(
      "{}, {} accepted by {}. Method: {}{}.\n", count_of(report.rows, "row"), with_commas(report.accepted),
      count_of(report.rules.rules.size(), "rule"), report.method,
      report.queries > 0 ? fmt::format(", {} {}", report.queries, report.queries == 1 ? "query" : "queries")
                         : "");
  if (report.accepted == 0) return text + "With no accepted row, there is nothing to audit.\n";
  text += fmt::format("Found {}{} in {}.\n", count_of(deep, "gap"),
                      shallow > 0 ? fmt::format(" and {}", count_of(shallow, "shallow one")) : "",
                      count_of(report.fields.size(), "field"));
  if (!report.caveat.empty()) text += wrapped(report.caveat, "");
  std::size_t number = 0;
  for (const Gap& gap : report.gaps) {
    if (gap.shallow) continue;
    const bool brief = ++number > options.in_full;
    if (number == options.in_full + 1) text += "\nIn brief (--full tells each as above):\n";
    text += "\n" + headline(gap, number, report) + (brief ? in_brief : in_full)(gap, schema, options.redact);
  }
  text += shallow_section(report) + bounds_section(report);
  if (report.gaps.empty()) return text;
  return text + "\n" +
         wrapped(
             "A gap is a question for the rules' owner, not proof of fraud. A patch is a proposal: it bars "
             "all that it describes, honest or not.",
             "");
}

}  // namespace satbo::report
