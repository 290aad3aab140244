#include "review/native.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "logic/solver.hpp"
#include "rules/build.hpp"
#include "rules/definitions.hpp"
#include "rules/evaluator.hpp"
#include "rules/window.hpp"

namespace satbo::review {
namespace {

using importers::NativePatch;
using importers::Spelling;
using importers::Table;
using rules::Expr;

/// Puts constants in place of some derived fields.
Expr with_fixed(const Expr& expr, std::map<std::string, Expr>& known) {
  const bool is_named = expr->op == rules::Op::Derived;
  if (is_named && known.contains(expr->name)) return known[expr->name];
  if (expr->args.empty()) return expr;
  std::vector<Expr> args;
  for (const Expr& arg : expr->args) args.push_back(with_fixed(arg, known));
  Expr changed = args == expr->args ? expr : is_named ? args[0] : with_args(expr, std::move(args));
  if (is_named) known[expr->name] = changed;
  return changed;
}

class Interpreter {
 public:
  Interpreter(const rules::RuleSet& set, const importers::Outline& outline)
      : set_(set), outline_(outline), solver_(set.schema) {}

  Native run(const audit::Finding& finding) {
    Native native{outline_.format};
    const audit::Gap& witness = finding.witness();
    if (!witness.tampered.empty()) {
      native.through = outline_.is_model() ? rows_taken(witness.tampered[0], witness.field())
                                           : lines_passed(witness.tampered[0], witness.field());
    }
    for (const rules::Rule& patch : finding.patches) {
      // No such engine has a form for a window.
      if (reads_history(violation(patch))) {
        native.unsaid.push_back(patch.name);
        continue;
      }
      const Spelling said = outline_.is_model() ? as_rows(violation(patch)) : as_radar(violation(patch));
      native.patches.insert(native.patches.end(), said.patches.begin(), said.patches.end());
      if (!said.is_whole) native.unsaid.push_back(patch.name);
    }
    return native;
  }

 private:
  std::vector<Passage> lines_passed(const rules::Row& row, std::size_t field) const {
    std::vector<Passage> passages;
    for (const rules::Rule& allow : set_.allows) {
      if (holds(allow.body, row)) passages.push_back({.line = allow.line, .allows = true});
    }
    if (!passages.empty()) return passages;
    for (const rules::Rule& rule : set_.rules) {
      if (inputs_of(violation(rule)).contains(field)) passages.push_back({rule.line});
    }
    return passages;
  }

  /// Of the tables that read the changed field; if none does, of all that decide.
  std::vector<Passage> rows_taken(const rules::Row& row, std::size_t field) const {
    std::vector<Passage> all;
    std::vector<Passage> reading;
    for (const Table& table : outline_.tables) {
      if (!table.decides || !holds(find_named(set_, table.reached), row)) continue;
      std::vector<Passage> own;
      bool reads = false;
      for (const Table::Row& line : table.rows) {
        const Expr matches = find_named(set_, line.matches);
        reads = reads || mentions(matches, field);
        if ((own.empty() || table.policy == importers::HitPolicy::Collect) && holds(matches, row))
          own.push_back({line.line, table.name, line.number});
      }
      if (own.empty()) own.push_back({table.line, table.name});
      all.insert(all.end(), own.begin(), own.end());
      if (reads) reading.insert(reading.end(), own.begin(), own.end());
    }
    return reading.empty() ? all : reading;
  }

  Spelling as_radar(const Expr& refused) {
    Spelling said = radar_rules_for(refused, outline_);
    for (const rules::Rule& allow : set_.allows) {
      if (solver_.impossible({refused, allow.body})) continue;
      for (NativePatch& patch : said.patches) patch.overridden_by.push_back(allow.line);
    }
    return said;
  }

  /// True where the model would accept, if a copy of that row came first and matched.
  const Expr& acceptance_after(const Table& table, const Table::Row& model) {
    Expr& accepted = acceptances_[&model];
    if (accepted) return accepted;
    std::map<std::string, Expr> fixed;
    for (const Table::Row& row : table.rows) fixed[row.matches] = rules::truth(&row == &model);
    return accepted = with_fixed(acceptance(set_), fixed);
  }

  /// A row is offered only with a proof that the model then refuses all that the patch does. Later tables are
  /// tried first, since fewer others depend on them.
  Spelling as_rows(const Expr& refused) {
    using importers::HitPolicy;
    // Each try is a question to the solver, and a table's refusals seldom differ in more ways.
    constexpr std::size_t kMostTries = 40;
    for (std::size_t i = outline_.tables.size(); i-- > 0;) {
      const Table& table = outline_.tables[i];
      if (!table.decides || !table.sees_transaction || table.policy == HitPolicy::Priority ||
          table.policy == HitPolicy::Collect)
        continue;
      std::set<std::vector<std::string>> tried;
      for (const Table::Row& row : table.rows) {
        if (row.outputs.empty() || tried.size() == kMostTries || !tried.insert(row.outputs).second) continue;
        Spelling rows = rows_for(refused, outline_, table, row);
        if (rows.patches.empty()) break;
        if (solver_.impossible({refused, acceptance_after(table, row)})) return rows;
      }
    }
    return {};
  }

  const rules::RuleSet& set_;
  const importers::Outline& outline_;
  logic::Solver solver_;
  std::map<const Table::Row*, Expr> acceptances_;
};

}  // namespace

std::vector<Native> in_native_terms(const audit::Report& report, const importers::Outline& outline) {
  if (!outline.is_model() && outline.format != importers::Format::Radar) return {};
  Interpreter interpreter(report.rules, outline);
  std::vector<Native> natives;
  natives.reserve(report.findings.size());
  for (const audit::Finding& finding : report.findings) natives.push_back(interpreter.run(finding));
  return natives;
}

}  // namespace satbo::review
