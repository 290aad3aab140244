#include "audit/harden/revision.hpp"

#include <algorithm>

#include "audit/survey/ladder.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Rule;
using Action = Revision::Action;

namespace {

constexpr std::size_t kRowsFetched = 50'000;
/// A watch that so few rows could have tripped was not tested.
constexpr Count kRowsOfAQuietWatch = 100;
/// A limit that has to move further, or a list that gains more values, was wrong and not just tight.
constexpr int kFurthestStretch = 3;
constexpr std::size_t kMostNewValues = 2;

bool is_hardens_own(const Rule& rule, std::string_view text) {
  std::string_view above =
      text.substr(0, text.rfind('\n', rule.start) == text.npos ? 0 : text.rfind('\n', rule.start));
  if (!trim(text.substr(above.size(), rule.start - above.size())).empty()) return false;
  while (!above.empty()) {
    const std::size_t start = above.rfind('\n') == above.npos ? 0 : above.rfind('\n');
    const std::string_view line = trim(above.substr(start));
    if (!line.starts_with("--")) break;
    if (trim(line.substr(2)).starts_with(kBacktested) || trim(line.substr(2)).starts_with(kNotBacktested))
      return true;
    above = above.substr(0, start);
  }
  return false;
}

/// A limit or a list on one field, widened to let the values pass. Null if it is neither, or was far off.
Expr widened(const Expr& demand, const std::set<rules::Value>& values) {
  const Expr& subject = demand->args[0];
  if ((demand->op == Op::In && !demand->negated) ||
      (demand->op == Op::Equal && subject->type == rules::Type::Text)) {
    std::set<rules::Value> all = values;
    for (std::size_t i = 1; i < demand->args.size(); ++i) all.insert(demand->args[i]->value);
    return values.size() <= kMostNewValues ? rules::one_of(subject, {all.begin(), all.end()}) : nullptr;
  }
  if (subject->type != rules::Type::Number || demand->negated ||
      (demand->op != Op::LessEqual && demand->op != Op::GreaterEqual && demand->op != Op::Between))
    return nullptr;
  std::vector<Expr> args = demand->args;
  for (const int direction : {1, -1}) {
    if (demand->op == (direction > 0 ? Op::GreaterEqual : Op::LessEqual)) continue;
    Expr& bound = direction > 0 ? args.back() : args[1];
    const Number old = std::get<Number>(bound->value) * direction;
    const Number furthest = std::get<Number>(direction > 0 ? *values.rbegin() : *values.begin()) * direction;
    if (furthest <= old) continue;
    if (furthest.sign() != old.sign() || std::max(furthest / old, old / furthest) > kFurthestStretch)
      return nullptr;
    bound = rules::number(round_up(furthest + furthest.abs() / 4) * direction);
  }
  return with_args(demand, std::move(args));
}

/// A demand in two: what can still be enforced, widened if need be, and what can only be watched.
struct Parted {
  Expr enforced;
  Expr watched;
};

Parted part(const Expr& demand, const log::Table& blocked) {
  const log::Table failing = blocked.filter(negate(demand));
  if (failing.size() == 0) return {demand, nullptr};
  if (demand->op == Op::And || demand->op == Op::Case) {
    const std::size_t step = demand->op == Op::Case ? 2 : 1;
    std::array<std::vector<Expr>, 2> sides;
    for (std::size_t i = step - 1; i + step - 1 < demand->args.size(); i += step) {
      const Parted own = part(demand->args[i], step == 2 ? failing.filter(demand->args[i - 1]) : failing);
      for (const auto& [side, piece] : {std::pair(0, own.enforced), {1, own.watched}}) {
        if (piece && step == 2) sides[side].push_back(demand->args[i - 1]);
        if (piece) sides[side].push_back(piece);
      }
    }
    const auto join_up = [&](std::vector<Expr> pieces) -> Expr {
      if (pieces.empty() || step == 1) return pieces.empty() ? nullptr : all_of(pieces);
      pieces.push_back(demand->args.back());
      return with_args(demand, std::move(pieces));
    };
    return {join_up(sides[0]), join_up(sides[1])};
  }
  if (!plainly_tested_field(demand) || demand->args.size() < 2 || demand->args[0]->op != Op::Field)
    return {nullptr, demand};
  std::set<rules::Value> values;
  for (std::size_t row = 0; row < failing.size(); ++row)
    values.insert(failing.value(row, demand->args[0]->field));
  const Expr wider = widened(demand, values);
  return {wider, wider ? nullptr : demand};
}

void revise_rule(Revision& revision, const log::Table& blocked, RuleNames& names) {
  const Rule& old = revision.old;
  // Without all the rows that it blocks, there is no telling how far it has to give.
  const log::Table own = blocked.filter(violation(old));
  const Parted parted = own.size() < revision.hits ? Parted{nullptr, old.body} : part(old.body, own);
  revision.action = parted.enforced ? Action::Loosen : Action::Demote;
  if (parted.enforced) revision.statements.push_back({old.name, old.precondition, parted.enforced});
  if (parted.watched) {
    revision.statements.push_back({.name = parted.enforced ? names.claim(old.name + "_watch") : old.name,
                                   .precondition = old.precondition,
                                   .body = parted.watched,
                                   .effect = rules::Effect::Watch});
  }
}

}  // namespace

Review review_patches(const rules::RuleSet& rules, log::Log& log, const HardenSettings& settings) {
  Review review{rules};
  rules::RuleSet owners = rules;
  std::erase_if(owners.rules, [&](const Rule& rule) { return is_hardens_own(rule, rules.source.text); });
  for (const Rule& rule : statements_of(rules)) {
    if (rule.effect != rules::Effect::Allow && is_hardens_own(rule, rules.source.text))
      review.revisions.push_back({rule});
  }
  std::ranges::sort(review.revisions, {}, [](const Revision& revision) { return revision.old.start; });
  const Expr bad = settings.audit.bad ? settings.audit.bad : rules::truth(false);
  const Expr honest = rules::all_of({acceptance(owners), not_true(bad)});
  std::vector<Expr> questions{honest};
  for (const Revision& revision : review.revisions) {
    const Rule& old = revision.old;
    questions.insert(questions.end(), {rules::all_of({honest, old.precondition, present(old.body)}),
                                       rules::all_of({honest, violation(old)}),
                                       rules::all_of({acceptance(owners), bad, violation(old)})});
  }
  const std::vector<Count> counts = log.count(questions);
  review.rows = counts[0];
  std::vector<Expr> blocking;
  Count blocked = 0;
  for (std::size_t i = 0; i < review.revisions.size(); ++i) {
    Revision& revision = review.revisions[i];
    std::tie(revision.support, revision.hits, revision.bad_hits) =
        std::tie(counts[3 * i + 1], counts[3 * i + 2], counts[3 * i + 3]);
    if (revision.old.effect != rules::Effect::Reject || revision.hits == 0) continue;
    blocking.push_back(violation(revision.old));
    blocked += revision.hits;
  }
  const std::shared_ptr<log::Table> rows =
      blocking.empty() ? nullptr
                       : log.sample(rules::all_of({honest, any_of(blocking)}), blocked, kRowsFetched);
  RuleNames names(rules);
  const double budget = settings.max_block * static_cast<double>(review.rows);
  for (Revision& revision : review.revisions) {
    if (revision.old.effect == rules::Effect::Watch) {
      if (revision.hits > 0 || revision.support < kRowsOfAQuietWatch) continue;
      revision.action = Action::Promote;
      revision.statements.emplace_back(revision.old).effect = rules::Effect::Reject;
    } else if (revision.hits > 0) {
      revise_rule(revision, *rows, names);
      // A rule that can't give way and stops a few rows, within the budget, is doing its work.
      if (revision.action == Action::Demote && static_cast<double>(blocked) <= budget)
        revision = {revision.old, Action::Keep, {}, revision.support, revision.hits, revision.bad_hits};
    }
  }
  return review;
}

}  // namespace satbo::audit
