#pragma once

#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::rules {

/// The keyword of a statement: a RULE rejects, a WATCH only reports, and an ALLOW overrides every RULE.
enum class Effect { Reject, Watch, Allow };

struct Rule {
  std::string name;
  /// TRUE where there is no IF, as in every ALLOW.
  Expr precondition;
  Expr body;
  /// Of its name.
  Offset offset = 0;
  /// The statement's text is [start, end): from its keyword to its last token, and the `;` if it has one.
  Offset start = 0;
  Offset end = 0;
  /// Of its name, in the file that the user edits.
  std::size_t line = 0;
  Effect effect = Effect::Reject;
};

/// What FIELD ... AS and LIST give names to. Each use of a name holds what it stands for, so only the parser,
/// and whoever prints or compares these statements, needs them.
struct Definitions {
  /// Derived nodes.
  std::vector<Expr> fields;
  /// InList nodes, without the value that is tested.
  std::vector<Expr> lists;
};

/// A file as written: names of columns are not yet resolved, and only literals have types.
struct RuleFile {
  Source source;
  /// The FIELD statements without AS.
  Schema declarations;
  /// Those that reject.
  std::vector<Rule> rules;
  std::vector<Rule> watches;
  std::vector<Rule> allows;
  Definitions definitions;
  /// Conditions from elsewhere, such as --where, whose fields must be read from the log too.
  std::vector<Expr> also_read;
};

/// Rules that are bound to a schema and checked.
struct RuleSet {
  Source source;
  /// The inputs: derived fields have no place here.
  Schema schema;
  /// Those that reject.
  std::vector<Rule> rules;
  std::vector<Rule> watches;
  std::vector<Rule> allows;
  Definitions definitions;
};

/// The rules, then the watches, then the allows.
template <class Statements>
std::vector<Rule> statements_of(const Statements& file) {
  std::vector<Rule> all = file.rules;
  all.insert(all.end(), file.watches.begin(), file.watches.end());
  all.insert(all.end(), file.allows.begin(), file.allows.end());
  return all;
}

/// The one at that place among statements_of().
const Rule& statement_at(const RuleSet& set, std::size_t place);

/// Every condition that decides which columns are read, and as what. Where `columns` has the name of a
/// derived field, that column is compared with it; where it has one called CURRENT_DATE, that is what the
/// word means.
std::vector<Expr> conditions_of(const RuleFile& file, const Schema& columns);

/// True where the rule gives Not Pass; false or NULL elsewhere.
Expr violation(const Rule& rule);

/// True where none of these gives Not Pass; false elsewhere. For a whole file, pass the RuleSet.
Expr acceptance(const std::vector<Rule>& rules);

/// True where an ALLOW is; false elsewhere.
Expr allowance(const RuleSet& set);

/// True where an ALLOW is true or no rule gives Not Pass; false elsewhere.
Expr acceptance(const RuleSet& set);

/// The rules, each narrowed to where no ALLOW is true. On their own they accept just what the set does.
std::vector<Rule> rules_in_force(const RuleSet& set);

inline bool mentions(const Rule& rule, std::size_t field) {
  return mentions(rule.precondition, field) || mentions(rule.body, field);
}

}  // namespace satbo::rules
