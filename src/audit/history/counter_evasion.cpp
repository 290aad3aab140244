// A payment that a counter would stop gets through if it lands in another partition, or outside the frame.
#include <fmt/core.h>

#include <algorithm>

#include "audit/findings/priors.hpp"
#include "audit/history/own_row.hpp"
#include "audit/history/proposal.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {
namespace {

using rules::Expr;
using rules::Op;
using rules::Value;

constexpr std::size_t kCopiesToTripACounter = 40;
constexpr std::size_t kMostCountersTried = 8;

/// One way to alter the field, and the rule that would stop it.
struct Disguise {
  std::string words;
  std::function<Value(const Value&)> alter;
  rules::Rule patch;
};

/// Derived fields are written out, since their names stand for the old window.
Expr spelt_in_full(const Expr& expr) {
  if (!reads_history(expr) || expr->op == Op::Field) return expr;
  if (expr->op == Op::Derived) return spelt_in_full(expr->args[0]);
  std::vector<Expr> args;
  std::ranges::transform(expr->args, std::back_inserter(args), spelt_in_full);
  return with_args(expr, std::move(args));
}

class CounterSearch {
 public:
  CounterSearch(Past& past, const rules::Rule& rule, Expr counter, const std::optional<Ledger>& ledger)
      : past_(past), rule_(rule), counter_(std::move(counter)) {
    for (const Expr& key : counter_->window->partition) keys_.merge(inputs_of(key));
    if (keys_.empty()) return;
    const auto finest =
        std::ranges::max(keys_, {}, [&](std::size_t key) { return past.survey().axes[key].distinct(); });
    trip(repeat_last_rows(past, finest, kCopiesToTripACounter, 1, ledger, keys_));
  }

  void add_proposals(std::set<std::size_t>& told, std::vector<Proposal>& proposals) {
    std::set<std::size_t> fields = keys_;
    for (const rules::SortKey& key : counter_->window->order) fields.merge(inputs_of(key.value));
    for (const std::size_t field : fields) {
      if (tripping_.empty() || told.contains(field) || field == past_.cast().row_key ||
          past_.rules().schema[field].origin != rules::Origin::Sender)
        continue;
      std::optional<Proposal> proposal = through(field);
      if (!proposal) continue;
      told.insert(field);
      proposals.push_back(std::move(*proposal));
    }
  }

 private:
  /// Keeps the sequels that the rule ends, each up to the payment that it rejects.
  void trip(std::vector<Sequel> sequels) {
    std::vector<rules::Row> sent;
    for (const Sequel& sequel : sequels) std::ranges::copy(sequel.sent, std::back_inserter(sent));
    const log::Table replayed = past_.replay(sent);
    const log::Bitmap caught = replayed.matches(violation(rule_));
    std::size_t first = 0;
    for (Sequel& sequel : sequels) {
      std::size_t passed = 0;
      while (passed < sequel.sent.size() && !caught.test(first + passed)) ++passed;
      first += sequel.sent.size();
      if (passed == sequel.sent.size()) continue;
      sequel.sent.resize(passed + 1);
      tripping_.push_back(std::move(sequel));
    }
  }

  std::vector<Disguise> disguises_of(std::size_t place) {
    const Expr field = past_.field(place);
    const Expr always = rules::truth(true);
    std::vector<Disguise> all;
    if (past_.schema()[place].nullable)
      all.push_back({"left out",
                     [](const Value&) { return Value(); },
                     {rule_name(field->name + " required"), always, present(field)}});
    if (!keys_.contains(place)) return all;
    if (field->type == rules::Type::Text && past_.schema()[place].allowed.empty()) {
      for (const Op fold : {Op::Upper, Op::Lower}) {
        const auto respell = [fold](const Value& value) {
          const auto* text = std::get_if<std::string>(&value);
          return text == nullptr ? value : fold == Op::Upper ? to_lower(*text) : to_upper(*text);
        };
        all.push_back({fold == Op::Upper ? "put in small letters" : "put in capitals",
                       respell,
                       {rule_name(field->name + " spelling"), always,
                        compare(Op::Equal, field, make(fold, field->type, {field}))}});
      }
    }
    const std::vector<std::size_t>& entities = past_.cast().entities;
    for (const std::size_t other : entities) {
      // A finer key, such as a card within an account, would be changed along with this one.
      if (keys_.contains(other) || std::ranges::count(entities, place) == 0 ||
          past_.survey().axes[other].distinct() > past_.survey().axes[place].distinct())
        continue;
      all.push_back({"replaced under the same " + past_.schema()[other].name,
                     [this, place](const Value&) { return past_.unused_value(place); },
                     kept_by(place, other)});
    }
    return all;
  }

  rules::Rule kept_by(std::size_t field, std::size_t other) {
    const auto moved = [&](const Expr& expr) {
      return replace_windows(spelt_in_full(expr), [&](const Expr& column) {
        rules::Window window = *column->window;
        for (Expr& key : window.partition) key = inputs_of(key) == std::set{field} ? past_.field(other) : key;
        return past_.column(window);
      });
    };
    return {rule_name(rule_.name + " by " + past_.schema()[other].name),
            rules::all_of({where_present(past_, other), moved(rule_.precondition)}), moved(rule_.body)};
  }

  /// The sequels with their last payment in disguise, if that gets one through and the log has no such row.
  std::vector<Sequel> try_out(const Disguise& disguise, std::size_t field) {
    if (count_both(past_.with_columns().matches(violation(disguise.patch)), past_.honest()) > 0) return {};
    for (const Sequel& sequel : tripping_) {
      // One at a time, since those that leave the field out would share a counter.
      Sequel altered = sequel;
      altered.sent.back()[field] = disguise.alter(altered.sent.back()[field]);
      if (altered.sent.back() == sequel.sent.back()) continue;
      const rules::Row last = past_.replay(altered.sent).row(altered.sent.size() - 1);
      if (accepts(past_.rules(), last) && holds(violation(disguise.patch), last)) return {altered};
      if (&sequel - tripping_.data() >= 2) break;
    }
    return {};
  }

  std::optional<Proposal> through(std::size_t field) {
    const std::string name = past_.schema()[field].name;
    Proposal proposal{
        .topic = Topic::CounterEvasion,
        .fields = {field},
        .belief = priors::kEvadedCounter,
        .title = fmt::format("{} can be evaded through {}", rule_.name, name),
        .evidence = fmt::format("None of {} is like that.", count_of(past_.honest().count(), "accepted row")),
        .counter = counter_,
        .counter_name = "counter"};
    std::vector<std::string> ways;
    for (const Disguise& disguise : disguises_of(field)) {
      std::vector<Sequel> sequels = try_out(disguise, field);
      if (sequels.empty()) continue;
      ways.push_back(disguise.words);
      proposal.patches.push_back(disguise.patch);
      if (proposal.sequels.empty()) proposal.sequels = std::move(sequels);
    }
    if (ways.empty()) return std::nullopt;
    proposal.forerunners = proposal.patches;
    proposal.summary = fmt::format(
        "Where {} is {}, the counter of {} starts afresh, and a payment that it would stop passes.", name,
        join(ways, " or "), rule_.name);
    return proposal;
  }

  Past& past_;
  const rules::Rule& rule_;
  Expr counter_;
  std::set<std::size_t> keys_;
  std::vector<Sequel> tripping_;
};

}  // namespace

std::vector<Proposal> counter_evasions(Past& past, const std::optional<Ledger>& ledger) {
  std::vector<Proposal> proposals;
  std::set<std::size_t> tried;
  std::set<std::size_t> told;
  for (const rules::Rule& rule : past.rules().rules) {
    for (const std::size_t column : fields_of(violation(rule))) {
      if (past.schema()[column].window && tried.size() < kMostCountersTried && tried.insert(column).second)
        CounterSearch(past, rule, past.field(column), ledger).add_proposals(told, proposals);
    }
  }
  return proposals;
}

}  // namespace satbo::audit
