#include "review/tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "audit/settings.hpp"
#include "base/text.hpp"
#include "logic/solver.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::review {
namespace {

using importers::HitPolicy;
using importers::Table;
using logic::Outcome;
using rules::Expr;

class TableLinter {
 public:
  TableLinter(const rules::RuleSet& set, const Table& table, logic::Solver& solver,
              std::vector<Finding>& findings)
      : set_(set),
        table_(table),
        solver_(solver),
        findings_(findings),
        reached_(find_named(set, table.reached)) {
    for (const Table::Row& row : table.rows) matches_.push_back(find_named(set, row.matches));
    for (const Expr& match : matches_) fields_.merge(fields_of(match));
  }

  void run() {
    for (std::size_t row = 0; row < matches_.size(); ++row) {
      if (is_live(row) && !table_.clashes.empty()) find_overlap(row);
    }
    if (table_.policy != HitPolicy::Collect && !table_.has_default) find_unmatched();
  }

 private:
  void add(Fault fault, std::optional<std::size_t> row, const std::string& words,
           Fault suspected = Fault::Unknown) {
    const std::size_t number = row ? table_.rows[*row].number : 0;
    const std::string subject =
        row ? fmt::format("row {} of table '{}'", number, table_.name) : "table '" + table_.name + "'";
    std::string message = fault == Fault::Unknown
                              ? fmt::format("Could not decide whether {} {}.", subject, words)
                              : fmt::format("{} {}.", subject, words);
    message[0] = to_upper(message.substr(0, 1))[0];
    findings_.push_back(
        {.fault = fault,
         .suspected = suspected,
         .in_model = {{message, row ? table_.rows[*row].line : table_.line, table_.name, number}}});
  }

  std::string example(const rules::Row& row) const {
    std::vector<std::string> parts;
    for (const std::size_t field : fields_)
      parts.push_back(set_.schema[field].name + " = " + print(literal(row[field], set_.schema[field].type)));
    return parts.empty() ? "" : ", as when " + join(parts, ", ");
  }

  Expr any_before(std::size_t row) const {
    return rules::any_of({matches_.begin(), matches_.begin() + static_cast<std::ptrdiff_t>(row)});
  }

  bool is_live(std::size_t row) {
    const bool is_ordered = table_.policy == HitPolicy::First || table_.policy == HitPolicy::Priority;
    const Outcome counts =
        solver_.solve({reached_, matches_[row], is_ordered ? not_true(any_before(row)) : rules::truth(true)})
            .outcome;
    if (counts == Outcome::Unknown) add(Fault::Unknown, row, "ever counts", Fault::DeadRow);
    if (counts != Outcome::Impossible) return counts == Outcome::Possible;
    std::vector<Expr> earlier;
    for (std::size_t i = 0; i < row && is_ordered; ++i) earlier.push_back(not_true(matches_[i]));
    const auto cause = solver_.impossible({reached_, matches_[row]})
                           ? std::optional(std::vector<std::size_t>())
                           : solver_.conflict({reached_, matches_[row]}, earlier);
    std::vector<std::string> numbers;
    for (const std::size_t i : cause.value_or(std::vector<std::size_t>()))
      numbers.push_back(std::to_string(table_.rows[i].number));
    add(Fault::DeadRow, row,
        cause && cause->empty() ? "can never match"
        : cause                 ? "never counts: all that it matches goes to row " + join(numbers, " or ")
                                : "never counts: all that it matches goes to other rows");
    return false;
  }

  void find_overlap(std::size_t row) {
    // Under ANY, rows may overlap if they agree.
    std::vector<std::size_t> rivals;
    std::vector<Expr> tests;
    for (std::size_t i = 0; i < row; ++i) {
      const std::vector<std::string>& outputs = table_.rows[i].outputs;
      if (table_.policy == HitPolicy::Any && !outputs.empty() && outputs == table_.rows[row].outputs)
        continue;
      rivals.push_back(i);
      tests.push_back(matches_[i]);
    }
    const Expr clashes =
        table_.policy == HitPolicy::Any ? find_named(set_, table_.clashes) : rules::truth(true);
    const logic::Answer answer = solver_.solve({reached_, matches_[row], rules::any_of(tests), clashes});
    if (answer.outcome == Outcome::Unknown) add(Fault::Unknown, row, "overlaps another", Fault::Overlap);
    if (answer.outcome != Outcome::Possible) return;
    const std::size_t rival =
        *std::ranges::find_if(rivals, [&](std::size_t i) { return holds(matches_[i], answer.example); });
    add(Fault::Overlap, row,
        fmt::format("overlaps row {}, which {} forbids{}", table_.rows[rival].number,
                    table_.policy == HitPolicy::Any ? "ANY" : "UNIQUE", example(answer.example)));
  }

  /// Nearly every table has no row for a missing value, so only complete transactions count.
  void find_unmatched() {
    std::vector<Expr> conditions{reached_, not_true(rules::any_of(matches_))};
    for (const std::size_t field : fields_) conditions.push_back(present(field_ref(set_.schema, field)));
    const logic::Answer answer = solver_.solve(conditions);
    if (answer.outcome == Outcome::Unknown)
      add(Fault::Unknown, {}, "has a row for every input", Fault::NoRow);
    if (answer.outcome == Outcome::Possible)
      add(Fault::NoRow, {}, "has no row for some inputs" + example(answer.example));
  }

  const rules::RuleSet& set_;
  const Table& table_;
  logic::Solver& solver_;
  std::vector<Finding>& findings_;
  Expr reached_;
  std::vector<Expr> matches_;
  std::set<std::size_t> fields_;
};

void examine_outcome(const rules::RuleSet& set, logic::Solver& solver, std::vector<Finding>& findings) {
  const auto rule = std::ranges::find(set.rules, importers::kAcceptRule, &rules::Rule::name);
  if (rule == set.rules.end()) return;
  for (const auto& [fault, goal, words] : {std::tuple(Fault::Contradictory, acceptance(set), "no"),
                                           std::tuple(Fault::NeverFails, violation(*rule), "every")}) {
    const Outcome outcome = solver.solve({goal}).outcome;
    if (outcome == Outcome::Possible) continue;
    const bool is_shown = outcome == Outcome::Impossible;
    const std::string message =
        fmt::format("{} {} transaction.",
                    is_shown ? "--accept is true of" : "Could not decide whether --accept is true of", words);
    findings.push_back({.fault = is_shown ? fault : Fault::Unknown,
                        .suspected = fault,
                        .in_model = {{message, rule->line}}});
  }
}

}  // namespace

Lint lint_model(const rules::RuleSet& rules, const importers::Outline& outline, double time_limit_seconds) {
  const audit::Deadline deadline(time_limit_seconds);
  logic::Solver solver(rules.schema);
  solver.stop_in(time_limit_seconds);
  Lint result{.tables = outline.tables.size() + outline.unread_tables.size()};
  examine_outcome(rules, solver, result.findings);
  for (const Table& table : outline.tables) TableLinter(rules, table, solver, result.findings).run();
  result.out_of_time =
      deadline.passed() && std::ranges::count(result.findings, Fault::Unknown, &Finding::fault) > 0;
  for (const Table& table : outline.unread_tables) {
    const std::string message = "Table '" + table.name + "' was not examined, as it can't be translated.";
    result.findings.push_back({.fault = Fault::Unknown, .in_model = {{message, table.line, table.name}}});
  }
  return result;
}

}  // namespace satbo::review
