#include "audit/findings/evasions.hpp"

#include <algorithm>
#include <numeric>

#include "audit/findings/gain.hpp"
#include "audit/proof/targets.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Row;

namespace {

constexpr std::size_t kAcceptedRowsTried = 40;
/// More than this would be a report of its own.
constexpr std::size_t kMostStatementsTried = 30;

/// Those of an ALLOW, or those behind a rule's derived fields.
std::set<std::size_t> inputs_of(const rules::Rule& statement) {
  std::set<std::size_t> inputs;
  if (statement.effect == rules::Effect::Allow) return fields_of(statement.body);
  if (statement.effect == rules::Effect::Watch) return inputs;
  for_each_node(violation(statement), [&](const Expr& node) {
    if (node->op == rules::Op::Derived) inputs.merge(fields_of(node));
  });
  return inputs;
}

class EvasionSearch {
 public:
  EvasionSearch(const Survey& survey, const log::Table* rejected, bool numbered)
      : survey_(survey), rejected_(rejected), numbered_(numbered) {
    if (survey.amount) gains_.emplace(survey, *survey.amount);
  }

  std::optional<Evasion> of(std::size_t place, std::size_t field) {
    const rules::Rule& statement = statement_at(survey_.rules, place);
    const bool is_allow = statement.effect == rules::Effect::Allow;
    goal_ = is_allow ? statement.body : not_true(violation(statement));
    elsewhere_ = is_allow ? rules::truth(false) : allowance(survey_.rules);
    targets_ = choose_targets(goal_, survey_.axes[field], {Region::Shape::Among}, survey_.rules.schema);
    Evasion evasion{place, field};
    for (std::size_t index = 0; rejected_ != nullptr && index < rejected_->size(); ++index) {
      const Row row = rejected_->row(index);
      if (holds(goal_, row)) continue;
      ++evasion.rejected;
      const std::vector<Attempt> attempts = accepted_changes(row, field);
      if (!attempts.empty() && ++evasion.rescued == 1) show(evasion, *rejected_, index, attempts[0]);
    }
    const log::Table& sample = *survey_.sample.table();
    const std::vector<std::size_t> rows =
        survey_.sample.meeting(is_allow ? not_true(goal_) : goal_).indices();
    for (std::size_t i = 0; i < rows.size(); i += rows.size() / kAcceptedRowsTried + 1) {
      const Row row = sample.row(rows[i]);
      for (const Attempt& attempt : accepted_changes(row, field)) {
        const bool buys_more = gains_ && !attempt.change->moves(survey_.amount.value_or(field)) &&
                               keep_larger(evasion.gain, gains_->between(row, attempt.row, field));
        if (evasion.rescued == 0 && (buys_more || (is_allow && evasion.example.row.empty())))
          show(evasion, sample, rows[i], attempt);
      }
    }
    return evasion.example.row.empty() ? std::nullopt : std::optional(std::move(evasion));
  }

 private:
  struct Attempt {
    const Change* change;
    Row row;
  };

  std::vector<Attempt> accepted_changes(const Row& row, std::size_t field) const {
    const rules::Schema& schema = survey_.rules.schema;
    std::vector<Attempt> attempts;
    for (const rules::Value& value : changes_of(row, goal_, field, schema, targets_)) {
      for (const Change& change : survey_.ways[field].own) {
        Row changed = change.applied_to(row, value);
        const auto fits = [&](const Change::Follower& follower) {
          return schema[follower.field].can_carry(changed[follower.field]);
        };
        if (!std::ranges::all_of(change.followers, fits) || !holds(goal_, changed) ||
            holds(elsewhere_, changed) || !accepts(survey_.rules, changed))
          continue;
        attempts.push_back({&change, std::move(changed)});
        break;
      }
    }
    return attempts;
  }

  void show(Evasion& evasion, const log::Table& table, std::size_t index, const Attempt& attempt) const {
    evasion.example = {numbered_ ? std::optional(table.row_number(index)) : std::nullopt, table.row(index),
                       attempt.row};
    evasion.changed_fields = differing_fields(*attempt.change, evasion.example.row, attempt.row);
  }

  const Survey& survey_;
  const log::Table* rejected_;
  bool numbered_;
  std::optional<GainFinder> gains_;
  Expr goal_;
  /// Where a transaction gets through for a reason that is told under another statement.
  Expr elsewhere_;
  std::vector<Expr> targets_;
};

}  // namespace

bool can_be_evaded(const rules::RuleSet& set) {
  const auto has_inputs = [](const rules::Rule& rule) { return !inputs_of(rule).empty(); };
  return !set.allows.empty() ||
         (!set.definitions.fields.empty() && std::ranges::any_of(set.rules, has_inputs));
}

std::vector<Evasion> find_evasions(const Survey& survey, const std::vector<std::size_t>& fields,
                                   const log::Table* rejected, bool numbered) {
  const std::vector<rules::Rule> statements = statements_of(survey.rules);
  std::vector<std::size_t> places(statements.size());
  std::iota(places.begin(), places.end(), 0);
  std::erase_if(places, [&](std::size_t place) { return inputs_of(statements[place]).empty(); });
  std::stable_partition(places.begin(), places.end(),
                        [&](std::size_t place) { return statements[place].effect == rules::Effect::Allow; });
  places.resize(std::min(places.size(), kMostStatementsTried));
  EvasionSearch search(survey, rejected, numbered);
  std::vector<Evasion> evasions;
  for (const std::size_t place : places) {
    const auto first = std::ssize(evasions);
    for (const std::size_t field : inputs_of(statements[place])) {
      std::optional<Evasion> evasion =
          std::ranges::binary_search(fields, field) ? search.of(place, field) : std::nullopt;
      if (evasion) evasions.push_back(std::move(*evasion));
    }
    std::ranges::stable_sort(
        evasions.begin() + first, evasions.end(), std::greater(),
        [](const Evasion& evasion) { return std::pair(evasion.gain.has_value(), evasion.rescued); });
  }
  return evasions;
}

}  // namespace satbo::audit
