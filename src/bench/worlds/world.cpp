#include "bench/worlds/world.hpp"

#include <algorithm>
#include <array>

#include "rules/binder.hpp"
#include "rules/evaluator.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {

using rules::Number;
using rules::Value;

rules::RuleSet World::true_rules() const {
  const rules::RuleFile file = rules::parse_rules({name, text});
  return bind_rules(file, file.declarations);
}

log::Table World::generate(std::size_t rows, std::uint64_t seed) const {
  const rules::RuleSet truth = true_rules();
  Random random(seed);
  log::TableBuilder builder(truth.schema);
  for (std::size_t tries = 0, accepted = 0; accepted < rows; ++tries) {
    const rules::Row row = attempt(random, tries);
    if (!accepts(truth.rules, row)) continue;
    builder.add(row);
    ++accepted;
  }
  return builder.finish();
}

World with_consistency_rules(const World& world, std::size_t count) {
  const rules::RuleSet truth = world.true_rules();
  std::vector<int> guards(truth.schema.size());
  for (const rules::Rule& rule : truth.rules) {
    const std::size_t field = guarded_field(rule, truth.schema);
    guards[field] += truth.schema[field].scale > 0 ? 1 : 0;
  }
  const auto amount = static_cast<std::size_t>(std::ranges::max_element(guards) - guards.begin());
  const std::array<std::string, 3> additions{
      "FIELD surcharge DECIMAL(2)\nFIELD gross DECIMAL(2)\nRULE gross__sum: gross = " +
          truth.schema[amount].name + " + surcharge\n",
      "FIELD levy DECIMAL(2)\nRULE levy__share: ABS(levy - gross * 0.07) <= 0.01\n",
      "FIELD billing TEXT\nFIELD billed DECIMAL(2)\nRULE billed__sum: IF billing = 'inclusive' THEN billed = "
      "gross + levy\n"};
  World linked = world;
  linked.consistency_rules = count;
  for (std::size_t i = 0; i < count; ++i) linked.text += additions.at(i);
  const std::size_t surcharge = truth.schema.size();
  linked.keep_consistent = [=](rules::Row& row) {
    const Number gross = std::get<Number>(row[amount]) + std::get<Number>(row[surcharge]);
    const Number levy = (gross * Number::decimal(7, 2)).round(2);
    row[surcharge + 1] = gross;
    if (count > 1) row[surcharge + 2] = levy;
    if (count > 2 && row[surcharge + 3] == Value(std::string("inclusive"))) row[surcharge + 4] = gross + levy;
  };
  linked.attempt = [count, attempt = world.attempt, keep_consistent = linked.keep_consistent](
                       Random& random, std::size_t tries) {
    rules::Row row = attempt(random, tries);
    row.emplace_back(Number::decimal(random.between(0, 900), 2));
    row.resize(row.size() + std::min<std::size_t>(count, 2));
    if (count > 2)
      row.insert(row.end(), {std::string(random.chance(0.7) ? "inclusive" : "apart"),
                             Number::decimal(random.between(100, 90'000), 2)});
    keep_consistent(row);
    return row;
  };
  return linked;
}

std::size_t guarded_field(const rules::Rule& rule, const rules::Schema& schema) {
  return find_field(schema, rule.name.substr(0, rule.name.find("__"))).value();
}

std::vector<rules::Row> attacks_on(const World& world, std::size_t rule, const log::Table& honest,
                                   std::uint64_t seed) {
  constexpr std::size_t kAttacks = 300;
  constexpr std::size_t kMostTries = 300'000;
  rules::RuleSet others = world.true_rules();
  const rules::Rule removed = others.rules[rule];
  others.rules.erase(others.rules.begin() + static_cast<std::ptrdiff_t>(rule));
  const std::size_t field = guarded_field(removed, others.schema);
  const bool is_amount = others.schema[field].type == rules::Type::Number && others.schema[field].scale > 0;
  Random random(seed);
  std::vector<rules::Row> attacks;
  for (std::size_t tries = 0; tries < kMostTries && attacks.size() < kAttacks; ++tries) {
    rules::Row row = honest.row(random.below(honest.size()));
    Value value = world.attempt(random, tries)[field];
    if (std::holds_alternative<std::string>(value) && random.chance(0.1)) value = std::string("unheard of");
    const auto is_caught_at = [&](const Value& changed) {
      row[field] = changed;
      world.keep_consistent(row);
      return judge(removed, row) == rules::Verdict::NotPass;
    };
    if (others.schema[field].scale == 0 && !rules::is_null(value) && random.chance(0.2))
      value = -std::get<Number>(value);
    if (is_amount && !rules::is_null(value)) {
      const Number size = std::get<Number>(value) * random.pick<int>({1, 1, 3, 10, -1});
      if (!is_caught_at(size * Number::fraction(3, 4)) || !is_caught_at(size * Number::fraction(4, 3)))
        continue;
      value = size;
    }
    if (is_caught_at(value) && accepts(others.rules, row)) attacks.push_back(row);
  }
  return attacks;
}

}  // namespace satbo::bench
