// A balance that follows from the account's previous one: moved by an amount, in a direction that a category
// may decide, or carried over from a closing balance.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "audit/findings/priors.hpp"
#include "audit/history/proposal.hpp"
#include "audit/relations/guess.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {
namespace {

using rules::Expr;
using rules::Number;
using rules::Op;

constexpr std::size_t kMostMoneyFields = 6;
constexpr std::size_t kMostKindsOfMovement = 8;
constexpr std::size_t kFewestSteps = 100;
constexpr std::array kDirections{1, -1, 0};

rules::Window row_before(const Past& past, std::size_t entity, std::size_t field,
                         std::vector<rules::SortKey> order) {
  rules::Window window = window_of(rules::Aggregate::Lag, past.field(field), {past.field(entity)});
  window.order = std::move(order);
  window.frame = {.by_rows = true, .start = Number(-1), .end = Number(-1)};
  return window;
}

class LedgerSearch {
 public:
  explicit LedgerSearch(const Past& past) : past_(past) {
    for (const Axis& axis : past.survey().axes) {
      if (axis.role == Role::Amount && axis.unit == Unit::Money) money_.push_back(axis.index);
      if (axis.role == Role::Category && axis.distinct() <= kMostKindsOfMovement)
        kinds_.push_back(axis.index);
    }
    std::stable_partition(money_.begin(), money_.end(),
                          [&](std::size_t field) { return field == past.cast().amount; });
    money_.resize(std::min(money_.size(), kMostMoneyFields));
    for (const std::size_t field : money_) values_.push_back(past.table().numbers(field));
  }

  std::optional<Ledger> by(std::size_t entity, const std::vector<rules::SortKey>& order) const {
    if (money_.size() < 2) return std::nullopt;
    std::vector<rules::Window> windows;
    windows.reserve(money_.size());
    for (const std::size_t field : money_) windows.push_back(row_before(past_, entity, field, order));
    const std::vector<std::vector<double>> before = past_.try_windows(windows);
    const log::Bitmap rows = past_.honest() & past_.table().matches(present(past_.field(entity)));
    for (std::size_t own = 0; own < money_.size(); ++own) {
      for (std::size_t other = 0; other < money_.size(); ++other) {
        if (other == own) continue;
        Ledger ledger{entity, money_[own], money_[own], nullptr, order};
        if (follows(ledger, steps_of(rows, own, before[own], &values_[other]), money_[other])) return ledger;
        ledger.previous = money_[other];
        if (follows(ledger, steps_of(rows, own, before[other], nullptr), std::nullopt)) return ledger;
      }
    }
    return std::nullopt;
  }

 private:
  /// A row with a balance before it, and a bit for each of kDirections that leads to its own.
  using Step = std::pair<std::size_t, unsigned>;

  std::vector<Step> steps_of(const log::Bitmap& rows, std::size_t balance, const std::vector<double>& before,
                             const std::vector<double>* amounts) const {
    std::vector<Step> steps;
    rows.for_each([&](std::size_t row) {
      const double change = values_[balance][row] - before[row];
      const double amount = amounts != nullptr ? (*amounts)[row] : 0;
      if (std::isnan(change + amount)) return;
      unsigned fits = 0;
      for (std::size_t i = 0; i < kDirections.size(); ++i)
        fits |=
            std::abs(change - kDirections[i] * amount) < 1e-6 + 1e-14 * std::abs(before[row]) ? 1U << i : 0;
      steps.emplace_back(row, fits);
    });
    return steps;
  }

  /// Fills in the movement, if one explains nearly all the steps.
  bool follows(Ledger& ledger, const std::vector<Step>& steps, std::optional<std::size_t> amount) const {
    const auto is_nearly_all = [&](std::size_t count) {
      return static_cast<double>(steps.size() - count) <=
             exceptions_allowed(static_cast<double>(steps.size()));
    };
    ledger.steps = steps.size();
    const auto count_with = [&](unsigned fits) {
      return static_cast<std::size_t>(std::ranges::count(steps, fits, &Step::second));
    };
    if (steps.size() < kFewestSteps || !is_nearly_all(steps.size() - count_with(0))) return false;
    if (!amount) {
      ledger.movement = rules::number(0);
      return true;
    }
    // A field that mostly stays as it is, such as a credit limit, is no balance.
    if (2 * (count_with(1) + count_with(2)) < steps.size()) return false;
    const Expr moved = past_.field(*amount);
    const std::array<Expr, 3> movements{moved, make(Op::Negate, rules::Type::Number, {moved}),
                                        rules::number(0)};
    for (std::size_t i = 0; i <= kinds_.size(); ++i) {
      const std::vector<std::uint32_t> kinds =
          i == 0 ? std::vector<std::uint32_t>(past_.table().size()) : past_.table().ranks(kinds_[i - 1]);
      std::map<std::uint32_t, std::pair<std::size_t, std::array<std::size_t, 3>>> votes;
      for (const auto& [row, fits] : steps) {
        auto& [holder, counts] = votes[kinds[row]];
        holder = row;
        for (std::size_t way = 0; way < counts.size(); ++way) counts[way] += (fits >> way) & 1U;
      }
      std::size_t explained = 0;
      std::array<std::vector<Expr>, 3> cases;
      for (const auto& [kind, vote] : votes) {
        const auto* best = std::ranges::max_element(vote.second);
        explained += *best;
        ledger.movement = movements[best - vote.second.begin()];
        if (i == 0) continue;
        const Expr field = past_.field(kinds_[i - 1]);
        cases[best - vote.second.begin()].push_back(
            kind == 0 ? missing(field)
                      : rules::one_of(field, {past_.table().value(vote.first, field->field)}));
      }
      if (!is_nearly_all(explained)) continue;
      if (i > 0) ledger.movement = by_case(cases, movements);
      return true;
    }
    return false;
  }

  static Expr by_case(const std::array<std::vector<Expr>, 3>& cases, const std::array<Expr, 3>& movements) {
    std::vector<Expr> branches;
    for (const std::size_t way : {0, 2}) {
      if (!cases[way].empty()) branches.insert(branches.end(), {any_of(cases[way]), movements[way]});
    }
    branches.push_back(movements[1]);
    return make(Op::Case, rules::Type::Number, std::move(branches));
  }

  const Past& past_;
  std::vector<std::size_t> money_;
  std::vector<std::size_t> kinds_;
  /// Of each of `money_`.
  std::vector<std::vector<double>> values_;
};

}  // namespace

std::optional<Ledger> find_ledger(const Past& past) {
  if (past.cast().entities.empty()) return std::nullopt;
  const LedgerSearch search(past);
  for (const std::size_t entity : past.cast().entities) {
    for (const std::vector<rules::SortKey>& order : past.orders()) {
      if (std::optional<Ledger> ledger = search.by(entity, order)) return ledger;
    }
  }
  return std::nullopt;
}

Proposal broken_ledger(Past& past, const Ledger& ledger) {
  constexpr std::int64_t kSecondsLater = 3600;
  const Expr balance = past.field(ledger.balance);
  const Expr before = past.column(row_before(past, ledger.entity, ledger.previous, ledger.order));
  const Expr& movement = ledger.movement;
  const Expr expected = movement->op == Op::Literal  ? before
                        : movement->op == Op::Negate ? arithmetic(Op::Subtract, before, movement->args[0])
                                                     : arithmetic(Op::Add, before, movement);
  const rules::Rule patch{rule_name(balance->name + " follows"), where_present(past, ledger.entity),
                          compare(Op::Equal, balance, expected)};
  const std::string& account = past.schema()[ledger.entity].name;
  Proposal proposal{.topic = Topic::Ledger,
                    .fields = {ledger.balance, ledger.entity},
                    .belief = priors::kFormula,
                    .title = fmt::format("{} must follow from the previous {} of its {}", balance->name,
                                         past.schema()[ledger.previous].name, account),
                    .summary = fmt::format(
                        "A payment can be made again without {} moving, and no rule notices.", balance->name),
                    .evidence = fmt::format("It follows over {} from one row of its {} to the next.",
                                            count_of(ledger.steps, "step"), account),
                    .patches = {patch},
                    .forerunners = {patch},
                    .counter = before,
                    .counter_name = "previous " + past.schema()[ledger.previous].name,
                    .sequels = repeat_last_rows(past, ledger.entity, 1, kSecondsLater, std::nullopt)};
  std::ranges::copy(fields_of(movement), std::back_inserter(proposal.fields));
  return proposal;
}

}  // namespace satbo::audit
