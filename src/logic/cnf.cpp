#include "logic/cnf.hpp"

#include <algorithm>
#include <utility>

#include "logic/circuit.hpp"
#include "logic/lemmas.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::logic {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

namespace {

class CnfBuilder {
 public:
  explicit CnfBuilder(const rules::Schema& schema) : schema_(schema), tests_(schema.size()) {}

  /// The signal that is on when the condition has that truth value; NULL has neither.
  int signal(const Expr& condition, bool wanted) {
    const std::vector<Expr>& args = condition->args;
    if (condition->negated) wanted = !wanted;
    std::vector<int> parts;
    switch (condition->op) {
      case Op::Literal: return condition->value == Value(wanted) ? Circuit::kTrue : Circuit::kFalse;
      case Op::Not: return signal(args[0], !wanted);
      case Op::Derived: return signal(args[0], wanted);
      case Op::IsTrue:
      case Op::IsFalse: return signal(args[0], condition->op == Op::IsTrue) * (wanted ? 1 : -1);
      case Op::And:
      case Op::Or:
        for (const Expr& arg : args) parts.push_back(signal(arg, wanted));
        return (condition->op == Op::And) == wanted ? circuit_.all(parts) : circuit_.any(parts);
      case Op::In:
        for (std::size_t i = 1; i < args.size(); ++i)
          parts.push_back(signal(compare(Op::Equal, args[0], args[i]), wanted));
        return wanted ? circuit_.any(parts) : circuit_.all(parts);
      case Op::Between:
        return signal(rules::all_of({compare(Op::GreaterEqual, args[0], args[1]),
                                     compare(Op::LessEqual, args[0], args[2])}),
                      wanted);
      case Op::Field: return test(condition->field, Op::Equal, wanted);
      default: return atom(condition, wanted);
    }
  }

  Cnf finish(const std::vector<int>& watched, int solver_calls) {
    for (std::size_t field = 0; field < schema_.size(); ++field) {
      tie_cuts(field);
      tie_values(field);
    }
    Cnf cnf;
    cnf.exact = add_lemmas(circuit_, schema_, inputs_, others_, solver_calls);
    // Conditions come before gates, and in the order of the rules.
    for (const int input : inputs_) literal(input, cnf);
    for (const int signal : watched) cnf.watched.push_back(literal(signal, cnf));
    for (const std::vector<int>& signals : circuit_.clauses()) {
      std::vector<int> clause;
      clause.reserve(signals.size());
      for (const int signal : signals) clause.push_back(literal(signal, cnf));
      if (clause.empty()) clause.push_back(literal(Circuit::kFalse, cnf));
      cnf.clauses.push_back(std::move(clause));
    }
    return cnf;
  }

  void require(int signal) { circuit_.require({signal}); }

 private:
  struct Tests {
    std::map<Value, int> equal;
    /// `< c` is (c, false) and `<= c` is (c, true), so each implies the next.
    std::map<std::pair<Number, bool>, int> below;
  };

  int input(const Expr& meaning) {
    const int signal = circuit_.input(meaning);
    if (inputs_.empty() || signal > inputs_.back()) inputs_.push_back(signal);
    return signal;
  }

  int is_missing(std::size_t field) {
    return schema_[field].nullable ? input(missing(field_ref(schema_, field))) : Circuit::kFalse;
  }

  std::vector<Value> all_values(std::size_t field) const {
    const bool is_flag = schema_[field].type == Type::Boolean && schema_[field].allowed.empty();
    return is_flag ? std::vector<Value>{false, true} : schema_[field].allowed;
  }

  /// `op` is =, < or <=.
  int test(std::size_t field, Op op, const Value& constant) {
    const Expr meaning = compare(op, field_ref(schema_, field), constant);
    if (op == Op::Equal)
      return schema_[field].can_carry(constant) ? tests_[field].equal[constant] = input(meaning)
                                                : Circuit::kFalse;
    if (all_values(field).empty())
      return tests_[field].below[{std::get<Number>(constant), op == Op::LessEqual}] = input(meaning);
    std::vector<int> values;
    for (const Value& value : all_values(field)) {
      if (value < constant || (op == Op::LessEqual && value == constant))
        values.push_back(test(field, Op::Equal, value));
    }
    return circuit_.any(values);
  }

  int atom(const Expr& condition, bool wanted) {
    const std::vector<Expr>& args = condition->args;
    if (condition->op == Op::IsNull && args[0]->op == Op::Field)
      return is_missing(args[0]->field) * (wanted ? 1 : -1);
    if (is_comparison(condition->op) && args[0]->op == Op::Literal && args[1]->op != Op::Literal) {
      return atom(compare(mirrored(condition->op), args[1], args[0]), wanted);
    }
    if (is_comparison(condition->op) && args[0]->op == Op::Field && args[1]->op == Op::Literal) {
      if (rules::is_null(args[1]->value)) return Circuit::kFalse;
      const bool opposite =
          condition->op == Op::NotEqual || condition->op == Op::Greater || condition->op == Op::GreaterEqual;
      const Op op = opposite ? negate(condition)->op : condition->op;
      if (op == Op::Equal || is_ordered(args[0]->type)) {
        const int holds = test(args[0]->field, op, args[1]->value);
        return wanted != opposite ? holds : circuit_.all({-holds, -is_missing(args[0]->field)});
      }
    }
    const Expr plain = condition->negated ? negate(condition) : condition;
    return *others_.insert(input(wanted ? plain : negate(plain))).first;
  }

  void tie_cuts(std::size_t field) {
    Tests& tests = tests_[field];
    if (tests.below.empty()) return;
    for (const auto& [value, equal] : std::map(tests.equal)) {
      const int exactly = circuit_.all({test(field, Op::LessEqual, value), -test(field, Op::Less, value)});
      circuit_.require({-equal, exactly});
      circuit_.require({equal, -exactly});
    }
    const Number step = schema_[field].step();
    const bool has_grid = schema_[field].scale || schema_[field].type == Type::Date;
    const auto last_value = [&](const std::pair<Number, bool>& cut) {
      return cut.second ? (cut.first / step).floor() : (cut.first / step).ceil() - 1;
    };
    for (auto cut = tests.below.begin(), next = std::next(cut); next != tests.below.end(); cut = next++) {
      circuit_.require({-cut->second, next->second});
      if (has_grid && last_value(cut->first) == last_value(next->first))
        circuit_.require({cut->second, -next->second});
    }
    circuit_.require({-tests.below.rbegin()->second, -is_missing(field)});
  }

  void tie_values(std::size_t field) {
    constexpr std::size_t kMostPairwise = 30;
    if (tests_[field].equal.empty() || !tests_[field].below.empty()) return;
    for (const Value& value : all_values(field)) test(field, Op::Equal, value);
    std::vector<int> choices{is_missing(field)};
    for (const auto& [value, equal] : tests_[field].equal) choices.push_back(equal);
    if (!all_values(field).empty()) circuit_.require(choices);
    // A long list is split into runs; each run's stand-in excludes the later ones.
    std::vector<int> earlier;
    std::vector<int> run;
    for (const int choice : choices) {
      for (const int other : earlier) circuit_.require({-choice, -other});
      earlier.push_back(choice);
      run.push_back(choice);
      if (run.size() == kMostPairwise) {
        earlier.resize(earlier.size() - run.size());
        earlier.push_back(stand_in_for(std::exchange(run, {})));
      }
    }
  }

  int stand_in_for(std::vector<int> signals) {
    std::vector<Expr> meanings;
    meanings.reserve(signals.size());
    for (const int signal : signals) meanings.push_back(circuit_.meaning(signal));
    const int any = circuit_.input(any_of(meanings));
    for (const int signal : signals) circuit_.require({-signal, any});
    signals.push_back(-any);
    circuit_.require(signals);
    return any;
  }

  /// Numbers the node, and defines it if it is a gate or the constant.
  int literal(int signal, Cnf& cnf) {
    const auto [entry, is_new] =
        variables_.emplace(std::abs(signal), static_cast<int>(cnf.meanings.size()) + 1);
    const int variable = entry->second;
    const Circuit::Node& node = circuit_.node(signal);
    if (is_new) cnf.meanings.push_back(node.meaning);
    if (is_new && (!node.operands.empty() || std::abs(signal) == Circuit::kTrue)) {
      std::vector<int> all_hold{variable};
      for (const int operand : node.operands) {
        all_hold.push_back(-literal(operand, cnf));
        cnf.clauses.push_back({-variable, -all_hold.back()});
      }
      cnf.clauses.push_back(std::move(all_hold));
    }
    return signal > 0 ? variable : -variable;
  }

  const rules::Schema& schema_;
  Circuit circuit_;
  std::vector<Tests> tests_;
  std::vector<int> inputs_;
  /// The inputs that are no plain test.
  std::set<int> others_;
  std::map<int, int> variables_;
};

}  // namespace

Cnf encode_cnf(const rules::Schema& schema, const std::vector<rules::Rule>& rules,
               const std::vector<Expr>& extra, int solver_calls) {
  CnfBuilder builder(schema);
  for (const rules::Rule& rule : rules)
    builder.require(-builder.signal(fold_constants(violation(rule)), true));
  std::vector<int> watched;
  watched.reserve(extra.size());
  for (const Expr& condition : extra) watched.push_back(builder.signal(fold_constants(condition), true));
  return builder.finish(watched, solver_calls);
}

}  // namespace satbo::logic
