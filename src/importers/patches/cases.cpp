#include "importers/patches/cases.hpp"

#include <algorithm>

#include "importers/formulas.hpp"

namespace satbo::importers {
namespace {

/// Whether each asks for its own constant in one field, as the lines of a table do.
bool differ_in_key(const Expr& one, const Expr& other) {
  const auto is_key = [](const Expr& test) {
    return test->op == Op::Equal && test->args[1]->op == Op::Literal;
  };
  return is_key(one) && is_key(other) && same(one->args[0], other->args[0]) && !same(one, other);
}

Expr plain(const Expr& condition, bool wanted);

/// True where the condition is false or NULL.
Expr plain_not_true(const Expr& condition) {
  std::vector<Expr> parts;
  if (condition->op == Op::And || condition->op == Op::Or) {
    for (const Expr& arg : condition->args) parts.push_back(plain_not_true(arg));
    return condition->op == Op::And ? any_of(parts) : all_of(parts);
  }
  if (condition->op == Op::IsNull || condition->op == Op::IsTrue || condition->op == Op::IsFalse)
    return plain(condition, false);
  if (condition->op == Op::Field) return any_of({negate(condition), missing(condition)});
  const auto is_simple = [](const Expr& arg) {
    return arg->op == Op::Field || (arg->op == Op::Literal && !is_null_value(arg));
  };
  if (condition->args.empty() || !std::ranges::all_of(condition->args, is_simple)) return not_true(condition);
  parts.push_back(plain(condition, false));
  for (const Expr& arg : condition->args) {
    if (arg->op == Op::Field) parts.push_back(missing(arg));
  }
  return any_of(parts);
}

Expr plain_case(const std::vector<Expr>& args, bool wanted) {
  std::vector<Expr> branches;
  for (std::size_t i = 0; i < args.size(); i += 2) {
    const bool is_last = i + 1 == args.size();
    std::vector<Expr> parts{is_last ? truth(true) : plain(args[i], true),
                            plain(args[is_last ? i : i + 1], wanted)};
    for (std::size_t earlier = 0; earlier < i; earlier += 2) {
      if (is_last || !differ_in_key(args[earlier], args[i])) parts.push_back(plain_not_true(args[earlier]));
    }
    branches.push_back(all_of(parts));
  }
  return any_of(branches);
}

/// ANDs and ORs of simple tests, true where the condition has the wanted value.
Expr plain(const Expr& condition, bool wanted) {
  const std::vector<Expr>& args = condition->args;
  const Op op = condition->op;
  if (op == Op::Literal) return truth(is_constant(condition, wanted));
  if (op == Op::Not) return plain(args[0], !wanted);
  if (op == Op::Case) return plain_case(args, wanted);
  if (op == Op::And || op == Op::Or) {
    std::vector<Expr> parts;
    parts.reserve(args.size());
    for (const Expr& arg : args) parts.push_back(plain(arg, wanted));
    return (op == Op::And) == wanted ? all_of(parts) : any_of(parts);
  }
  const bool affirms = wanted != condition->negated;
  if (op == Op::IsTrue || op == Op::IsFalse) {
    const Expr tested = op == Op::IsTrue ? args[0] : negate(args[0]);
    return affirms ? plain(tested, true) : plain_not_true(tested);
  }
  if (op == Op::Between)
    return plain(
        all_of({compare(Op::GreaterEqual, args[0], args[1]), compare(Op::LessEqual, args[0], args[2])}),
        affirms);
  if ((op == Op::Equal || op == Op::NotEqual) && args[0]->type == Type::Boolean) {
    const bool alike = (op == Op::Equal) == wanted;
    return any_of({all_of({plain(args[0], true), plain(args[1], alike)}),
                   all_of({plain(args[0], false), plain(args[1], !alike)})});
  }
  return wanted ? condition : negate(condition);
}

std::optional<std::vector<Case>> multiplied_out(const Expr& condition) {
  constexpr std::size_t kMostCases = 60;
  if (is_constant(condition, false)) return std::vector<Case>();
  if (condition->op != Op::And && condition->op != Op::Or) return std::vector<Case>{{condition}};
  std::vector<Case> cases(condition->op == Op::And ? 1 : 0);
  for (const Expr& arg : condition->args) {
    const std::optional<std::vector<Case>> own = multiplied_out(arg);
    if (!own) return std::nullopt;
    if (condition->op == Op::Or) {
      cases.insert(cases.end(), own->begin(), own->end());
    } else {
      for (const Case& start : std::exchange(cases, {})) {
        for (const Case& end : *own) {
          Case& joined = cases.emplace_back(start);
          joined.insert(joined.end(), end.begin(), end.end());
        }
      }
    }
    if (cases.size() > kMostCases) return std::nullopt;
  }
  return cases;
}

}  // namespace

std::optional<std::vector<Case>> cases_of(const Expr& condition) {
  return multiplied_out(plain(condition, true));
}

}  // namespace satbo::importers
