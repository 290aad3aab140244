#include "report/audit_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/wording.hpp"
#include "base/text.hpp"
#include "report/evasion_report.hpp"
#include "report/finding_words.hpp"
#include "report/layout.hpp"
#include "report/native_report.hpp"
#include "report/story_report.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

using audit::Gap;
using audit::Report;

namespace {

/// Two screens of a small terminal, or one of a large.
constexpr std::size_t kMostLines = 116;
constexpr std::size_t kWidestCell = 44;
constexpr std::size_t kLongestPatch = 170;

std::string shortened(const std::string& text, std::size_t most) {
  if (text.size() <= most) return text;
  std::size_t end = most - 3;
  while (continues_character(text[end])) --end;
  return text.substr(0, end) + "...";
}

std::string cell(const rules::Field& field, const rules::Value& value) {
  const bool is_text = std::holds_alternative<std::string>(value);
  return rules::is_null(value) ? "NULL"
         : is_text             ? enclose(shortened(field.format(value), kWidestCell), '\'')
                               : field.format(value);
}

/// The fields that matter to the gap, then others from the left while there is room. The changed ones are
/// left out.
std::vector<std::size_t> shown_fields(const Gap& gap, const rules::Schema& schema) {
  constexpr std::size_t kRoom = 50;
  std::set<std::size_t> fields = fields_of(violation(gap.patch));
  const auto width = [&](std::size_t field) {
    return schema[field].name.size() + cell(schema[field], gap.example.row[field]).size() + 3;
  };
  // Those that the attack only steers around would crowd out the rest.
  if (fields.size() > gap.hole.fields().size() + 2) fields = gap.hole.fields();
  std::size_t used = 0;
  for (const std::size_t field : fields) used += width(field);
  for (std::size_t field = 0; field < schema.size(); ++field) {
    if (fields.contains(field) || (field > 0 && is_time(schema[field].type))) continue;
    if ((used += width(field)) > kRoom) break;
    fields.insert(field);
  }
  for (const std::size_t field : gap.changed_fields()) fields.erase(field);
  std::erase_if(fields, [&](std::size_t field) {
    return schema[field].origin == rules::Origin::Formula || schema[field].window;
  });
  return {fields.begin(), fields.end()};
}

std::string example_line(const Gap& gap, const rules::RuleSet& set) {
  const rules::Schema& schema = set.schema;
  std::vector<std::string> cells;
  for (const std::size_t field : shown_fields(gap, schema))
    cells.push_back(fmt::format("{}={}", schema[field].name, cell(schema[field], gap.example.row[field])));
  const auto add_change = [&](const rules::Field& field, const rules::Value& before,
                              const rules::Value& after) {
    cells.push_back(fmt::format("{}={} -> {}", field.name, cell(field, before), cell(field, after)));
  };
  for (const std::size_t field : gap.changed_fields())
    add_change(schema[field], gap.example.row[field], gap.example.changed[field]);
  for (const auto& [column, before, after] : derived_changes(gap.example, set))
    add_change(column, before, after);
  return labelled(gap.example.row_number ? fmt::format("Row {}", *gap.example.row_number) : "Real row",
                  join(cells, "  "), false);
}

enum class Detail { Brief, Screen, Full };

std::string story_section(const audit::Story& story, Detail detail) {
  std::vector<std::vector<std::string>> lines = story_lines(story);
  if (detail == Detail::Brief) lines = {lines.front(), lines.back()};
  std::vector<std::size_t> widths(lines[0].size());
  for (std::vector<std::string>& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i)
      widths[i] = std::max(widths[i], character_count(line[i] = shortened(printable(line[i]), kWidestCell)));
  }
  std::string text;
  for (std::vector<std::string>& line : lines) {
    for (std::size_t i = 0; i + 1 < line.size(); ++i)
      line[i].append(widths[i] - character_count(line[i]), ' ');
    text += labelled(text.empty() ? "Sequence" : "", join(line, "  "), false);
  }
  return text;
}

std::string table_section(const audit::Finding& finding, const rules::Schema& schema, Detail detail) {
  std::vector<std::vector<std::string>> lines = table_lines(finding, schema);
  const std::size_t all = lines.size();
  const std::size_t most = detail == Detail::Brief ? 2 : 4;
  lines.resize(all > most ? most - 1 : all);
  std::size_t widest = 0;
  for (std::vector<std::string>& line : lines)
    widest = std::max(widest, character_count(line[0] = shortened(line[0], kWidestCell)));
  std::string text;
  for (const std::vector<std::string>& line : lines)
    text += labelled(text.empty() ? "Table" : "",
                     line[0] + std::string(widest + 2 - character_count(line[0]), ' ') +
                         shortened(line[1], kWidestCell + 10),
                     false);
  return all > lines.size() ? text + labelled("", "and " + count_of(all - lines.size(), "more line")) : text;
}

std::string patch_lines(const audit::Finding& finding, Detail detail) {
  const std::size_t most = detail == Detail::Full ? SIZE_MAX : detail == Detail::Screen ? 2 : 1;
  std::string text;
  std::size_t shown = 0;
  for (const rules::Rule& patch : finding.patches) {
    // The lines of a table have been shown above.
    const std::size_t room = patch.body->op == rules::Op::Case ? kLongestPatch : 2 * kLongestPatch;
    if (detail != Detail::Full && (shown == most || print(patch).size() > room)) break;
    const std::string statement = detail == Detail::Full ? statement_lines(patch) : print(patch);
    // A line end in a user's value is spelt out; those of the layout are not.
    const bool is_laid_out = print(patch).find('\n') == std::string::npos;
    for (std::size_t start = 0; start < statement.size();) {
      const std::size_t end =
          is_laid_out ? std::min(statement.find('\n', start), statement.size()) : statement.size();
      text += labelled(start == 0 ? "Patch" : "", statement.substr(start, end - start), false);
      start = end + 1;
    }
    ++shown;
  }
  if (shown == finding.patches.size()) return text;
  return text + labelled(shown == 0 ? "Patch" : "",
                         fmt::format("({}; --full prints {})",
                                     count_of(finding.patches.size() - shown, shown > 0 ? "more rule"
                                                                              : finding.patches.size() == 1
                                                                                  ? "long rule"
                                                                                  : "rule"),
                                     finding.patches.size() - shown == 1 ? "it" : "them"));
}

std::string finding_text(const Report& report, std::size_t place, Detail detail, bool redact) {
  const audit::Finding& finding = report.findings[place];
  const rules::Schema& schema = report.rules.schema;
  const Gap& witness = finding.witness();
  std::string text = "\n" +
                     printable(fmt::format(
                         "{}. {}  [{}, {}]", place + 1, finding.title, finding.is_rule() ? "rule" : "watch",
                         finding.is_proved() ? "proved" : "NOT proved: replayed on the log's rows only")) +
                     "\n";
  if (detail != Detail::Brief) text += wrapped(describe(witness, schema), "   ");
  text += labelled("At stake", stake_words(finding, report, redact));
  if (report.bad) text += labelled("Stops", label_words(finding, report));
  if (detail != Detail::Brief) text += labelled("Evidence", evidence_words(finding, schema, redact));
  if (finding.exceptions.rows > 0)
    text += labelled("Broken by", exception_words(finding, detail == Detail::Full ? SIZE_MAX : 9));
  if (detail == Detail::Full && !witness.segments.empty()) {
    std::vector<std::string> parts;
    for (const auto& [segment, share] : witness.segments)
      parts.push_back(fmt::format("{} ({})", print(segment), percent(share)));
    text += labelled("Exposed", join(parts, ", "));
  }
  if (detail != Detail::Full) text += table_section(finding, schema, detail);
  if (!redact)
    text += witness.story ? story_section(*witness.story, detail) : example_line(witness, report.rules);
  text += patch_lines(finding, detail);
  for (const rules::Rule& allow : finding.narrowed_allows) {
    const bool fits = detail == Detail::Full || print(allow).size() <= kLongestPatch;
    if (detail != Detail::Brief || finding.topic() == audit::Topic::Override)
      text += labelled("Narrow", fits ? print(allow) : "(a long ALLOW " + allow.name + "; --full prints it)",
                       false);
  }
  return text;
}

std::string evasions_section(const Report& report, const TextOptions& options) {
  constexpr std::size_t kShown = 4;
  if (report.evasions.empty()) return {};
  std::string text = "\n" + wrapped(fmt::format("{}. {}", kEvasionsHeading, kEvasionsAdvice), "");
  const std::size_t shown = options.full ? report.evasions.size() : std::min(report.evasions.size(), kShown);
  for (std::size_t i = 0; i < shown; ++i)
    text += labelled("Input", evasion_words(report.evasions[i], report, options.redact));
  return shown == report.evasions.size() ? text
                                         : text + labelled("", fmt::format("and {} more; --full lists them",
                                                                           report.evasions.size() - shown));
}

/// With its lines in the terms of the engine that the rules came from, if they did.
std::string whole_finding(const Report& report, std::size_t place, Detail detail,
                          const TextOptions& options) {
  std::string text = finding_text(report, place, detail, options.redact);
  if (options.natives.empty()) return text;
  return text + native_lines(options.natives[place], detail == Detail::Full     ? SIZE_MAX
                                                     : detail == Detail::Screen ? 3
                                                                                : 1);
}

std::string loose_section(const Report& report) {
  std::string text;
  for (const std::size_t place : loose_gaps(report)) {
    const Gap& gap = report.gaps[place];
    text += wrapped(fmt::format("{} ({}{})", describe(gap, report.rules.schema),
                                percent(report.share(gap.covered)), gap.proved ? "" : ", not proved"),
                    "   ") +
            labelled("Patch", print(gap.short_patch), false);
  }
  return text.empty() ? text : "\nGaps that look like habits of this log:\n" + text;
}

std::string header(const Report& report) {
  const rules::Schema& schema = report.rules.schema;
  const std::string accepted = statements_of(report.rules).empty() && report.accepted == report.rows
                                   ? "and no rules yet"
                                   : fmt::format("{} accepted by {}", with_commas(report.accepted),
                                                 count_of(report.rules.rules.size(), "rule"));
  std::string text = fmt::format(
      "{}, {}{}. Method: {}{}.", count_of(report.rows, "row"), accepted,
      report.bad ? fmt::format(", {} of them bad", with_commas(*report.bad)) : "", report.method,
      report.queries > 0 ? fmt::format(", {} {}", report.queries, report.queries == 1 ? "query" : "queries")
                         : "");
  if (report.sample->size() == 0)
    return wrapped(text, "") + "With no accepted row, there is nothing to audit.\n";
  if (report.amount) text += fmt::format(" Amount: {}.", schema[*report.amount].name);
  if (report.time_field) text += fmt::format(" Time: {}.", schema[*report.time_field].name);
  const auto rules =
      static_cast<std::size_t>(std::ranges::count_if(report.findings, &audit::Finding::is_rule));
  text = wrapped(text, "") + fmt::format("{} in {}: {} to enforce as a rule, {} to watch.\n",
                                         count_of(report.findings.size(), "finding"),
                                         count_of(report.fields.size(), "field"), rules,
                                         report.findings.size() - rules);
  return report.completeness.is_whole() ? text : text + wrapped(report.completeness.caveat(), "");
}

std::string what_is_left(const Report& report) {
  std::vector<std::string> parts;
  if (report.findings.size() > kFindingsShown)
    parts.push_back(count_of(report.findings.size() - kFindingsShown, "more finding"));
  if (const std::size_t loose = loose_gaps(report).size())
    parts.push_back(fmt::format("{}{} that {} like habit", report.has_more_gaps ? "at least " : "",
                                count_of(loose, "gap"), loose == 1 ? "looks" : "look"));
  return parts.empty()
             ? ""
             : "\n" + wrapped(fmt::format("Not shown: {}. --full, --json and --html have everything.",
                                          join(parts, ", and ")),
                              "");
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
  return "\nShallow gaps, open on every accepted row unless a share is given (patches: --json):\n" +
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
  std::string words = region.shape == audit::Region::Shape::Missing ? "missing"
                      : region.shape == audit::Region::Shape::Among ? "zero"
                                                                    : "unknown value";
  if (region.is_limit())
    words = fmt::format("{}{} {}", region.direction() > 0 ? ">" : "<", region.includes_bound ? "=" : "",
                        region.bound.to_string());
  if (gap.covered < report.accepted) words += fmt::format(" ({})", percent(report.share(gap.covered)));
  return gap.proved ? words : words + " (not proved)";
}

std::string audit_text(const Report& report, const TextOptions& options) {
  if (report.sample->size() == 0) return header(report);
  std::string tail = options.full ? loose_section(report) + shallow_section(report) + bounds_section(report)
                                  : what_is_left(report);
  tail.insert(0, evasions_section(report, options));
  if (options.full && report.has_more_gaps) tail += "\nSome fields have more gaps than --top lists.\n";
  if (!report.findings.empty() || !report.gaps.empty())
    tail += "\n" + wrapped(
                       "A finding is a question for the rules' owner, not proof of fraud. A patch is a "
                       "proposal: it bars all that it describes, honest or not.",
                       "");
  std::vector<std::string> parts{header(report)};
  for (std::size_t place = 0; place < report.findings.size() && (options.full || place < kFindingsShown);
       ++place)
    parts.push_back(whole_finding(report, place, options.full ? Detail::Full : Detail::Screen, options));
  parts.push_back(tail);
  // The last findings give up their detail until all fit.
  for (std::size_t place = parts.size() - 2;
       !options.full && place > 0 &&
       static_cast<std::size_t>(std::ranges::count(join(parts, ""), '\n')) > kMostLines;
       --place)
    parts[place] = whole_finding(report, place - 1, Detail::Brief, options);
  return join(parts, "");
}

}  // namespace satbo::report
