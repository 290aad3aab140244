#include "report/finding_words.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/findings/patches.hpp"
#include "audit/findings/titles.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "report/story_report.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::report {

namespace {

std::string money(const rules::Number& sum, const rules::Field& field) {
  std::string digits = sum.abs().round(2).to_string(std::min(field.scale.value_or(2), 2));
  for (auto at = static_cast<std::ptrdiff_t>(std::min(digits.find('.'), digits.size())) - 3; at > 0; at -= 3)
    digits.insert(static_cast<std::size_t>(at), ",");
  return (sum < 0 ? "-" : "") + digits;
}

}  // namespace

std::string tally_words(const audit::Tally& tally, const rules::Schema& schema,
                        std::optional<std::size_t> amount) {
  const std::string rows = count_of(tally.rows, "row");
  return amount && tally.rows > 0
             ? fmt::format("{}, {} in {}", rows, money(tally.volume, schema[*amount]), schema[*amount].name)
             : rows;
}

std::string stake_words(const audit::Finding& finding, const audit::Report& report, bool redact) {
  const rules::Schema& schema = report.rules.schema;
  std::string words = fmt::format("{}{} of traffic: {}.", finding.is_estimate ? "About " : "",
                                  percent(report.share(finding.exposed.rows)),
                                  tally_words(finding.exposed, schema, report.amount));
  if (finding.witness().story) return words + moved_words(*finding.witness().story, redact);
  // A new value of the amount itself is in the finding's own sentence, and any other may come from a row.
  if (!finding.gain || !report.amount || finding.gain->field == report.amount) return words;
  const bool names_a_value = !finding.witness().hole.is_relation();
  return redact && !names_a_value ? words : words + " " + describe(*finding.gain, *report.amount, schema);
}

std::string evidence_words(const audit::Finding& finding, const rules::Schema& schema, bool redact) {
  const audit::Gap& witness = finding.witness();
  if (witness.story) return witness.story->evidence;
  return describe_evidence(witness.hole, witness.precedents, redact ? std::nullopt : witness.nearest, schema);
}

std::string exception_words(const audit::Finding& finding, std::size_t most) {
  if (finding.exceptions.rows == 0) return {};
  std::vector<std::string> numbers;
  for (const audit::Count row : finding.exception_rows) {
    if (numbers.size() < most) numbers.push_back(std::to_string(row));
  }
  const audit::Count more = finding.exceptions.rows - numbers.size();
  const std::string rows =
      numbers.empty()
          ? count_of(more, "row")
          : fmt::format("Row{} {}{}", finding.exceptions.rows == 1 ? "" : "s", join(numbers, ", "),
                        more > 0 ? " and " + with_commas(more) + " more" : "");
  return rows + ": a mistake, or the hole in use?";
}

std::string label_words(const audit::Finding& finding, const audit::Report& report) {
  if (!report.bad) return {};
  return fmt::format("Bad: {}. Good: {}.",
                     tally_words(finding.bad_stopped, report.rules.schema, report.amount),
                     tally_words(finding.exceptions, report.rules.schema, report.amount));
}

std::vector<std::vector<std::string>> table_lines(const audit::Finding& finding,
                                                  const rules::Schema& schema) {
  std::vector<std::pair<std::size_t, std::vector<std::string>>> lines;
  for (const audit::Lead& lead : finding.leads) {
    if (!lead.key) continue;
    std::size_t place = 0;
    for (const auto& [condition, demand] : lines_of(lead, schema))
      lines.push_back({place++, {print(condition), print(demand)}});
  }
  std::ranges::stable_sort(lines, {}, [](const auto& line) { return line.first; });
  std::vector<std::vector<std::string>> table;
  for (std::size_t i = 0; i < lines.size() && lines.size() > 1; ++i)
    table.push_back(std::move(lines[i].second));
  return table;
}

std::string statement_lines(const rules::Rule& rule) {
  constexpr std::size_t kLongestLine = 110;
  std::string whole = print(rule);
  const rules::Node& body = *rule.body;
  const bool is_table = body.op == rules::Op::Case && rules::is_null(body.args.back()->value) &&
                        body.args.back()->op == rules::Op::Literal;
  if (whole.size() <= kLongestLine || !is_constant(rule.precondition, true) ||
      (!is_table && body.op != rules::Op::And))
    return whole;
  std::string text = fmt::format("{} {}:", keyword_of(rule.effect), rules::print_name(rule.name));
  if (is_table) {
    text += " CASE";
    for (std::size_t i = 0; i + 1 < body.args.size(); i += 2)
      text += fmt::format("\n  WHEN {} THEN {}", print(body.args[i]), print(body.args[i + 1]));
    return text + "\nEND";
  }
  for (const rules::Expr& part : body.args) {
    const std::string words = (&part == body.args.data() ? " " : " AND ") +
                              (part->op == rules::Op::Or ? "(" + print(part) + ")" : print(part));
    if (text.size() - (text.rfind('\n') + 1) + words.size() > kLongestLine) text += "\n ";
    text += words;
  }
  return text;
}

std::vector<std::size_t> loose_gaps(const audit::Report& report) {
  std::vector<bool> taken(report.gaps.size());
  for (const audit::Finding& finding : report.findings) {
    for (const std::size_t place : finding.gaps) taken[place] = true;
  }
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < taken.size(); ++place) {
    if (!taken[place] && !report.gaps[place].shallow) places.push_back(place);
  }
  return places;
}

}  // namespace satbo::report
