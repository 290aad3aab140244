#include <fmt/core.h>

#include <algorithm>
#include <ctime>

#include "base/random.hpp"
#include "bench/suite.hpp"
#include "review/diff.hpp"
#include "review/lint.hpp"
#include "rules/binder.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"

namespace satbo::bench {
namespace {

struct Clause {
  std::string precondition;
  std::string body;
};

/// Generated rules.
struct RuleShape {
  std::string name;
  std::string declarations;
  std::vector<Clause> clauses;
};

RuleShape independent_limits(int size, Random& random) {
  RuleShape shape{"Independent limits"};
  for (int i = 0; i < size; ++i) {
    shape.declarations += fmt::format("FIELD x{} DECIMAL(2)\n", i);
    shape.clauses.push_back({"TRUE", fmt::format("x{} BETWEEN 0 AND {}", i, random.between(10, 9999))});
  }
  return shape;
}

RuleShape limits_by_segment(int size, Random& random) {
  RuleShape shape{"Limits on one amount, by segment", "FIELD amount DECIMAL(2) NOT NULL\n"};
  for (int i = 0; i < size; ++i) {
    std::string segment = fmt::format("country = 'c{}'", random.below(60));
    if (random.chance(0.9)) segment += fmt::format(" AND channel = 'h{}'", random.below(6));
    if (random.chance(0.7)) segment += fmt::format(" AND tier >= {}", random.below(5));
    const bool floor = random.chance(0.2);
    shape.clauses.push_back(
        {segment, fmt::format("amount {} {}", floor ? ">=" : "<=", random.between(1, floor ? 900 : 9999))});
  }
  return shape;
}

/// Each shortcut is redundant, with a long cause.
RuleShape chain_with_shortcuts(int size, Random& random) {
  RuleShape shape{"Implication chain, a tenth shortcuts"};
  const int links = size - size / 10;
  for (int i = 0; i <= links; ++i) shape.declarations += fmt::format("FIELD n{} INTEGER NOT NULL\n", i);
  for (int i = 0; i < size; ++i) {
    const std::int64_t from = i < links ? i : random.between(0, links / 2);
    const std::int64_t to = i < links ? i + 1 : random.between(links / 2 + 1, links);
    shape.clauses.push_back({fmt::format("n{} > 10", from), fmt::format("n{} > 20", to)});
  }
  return shape;
}

/// Every precondition is banned, each by all the rules that follow it.
RuleShape chain_to_a_dead_end(int size, Random& /*random*/) {
  RuleShape shape{"Implication chain to a dead end"};
  for (int i = 0; i < size - 1; ++i)
    shape.clauses.push_back({fmt::format("s{}", i), fmt::format("s{}", i + 1)});
  shape.clauses.push_back({"TRUE", fmt::format("NOT s{}", size - 1)});
  return shape;
}

RuleShape ordered_amounts(int size, Random& random) {
  RuleShape shape{"Chain of ordered amounts"};
  for (int i = 0; i <= size; ++i) shape.declarations += fmt::format("FIELD x{} DECIMAL(2) NOT NULL\n", i);
  for (int i = 0; i < size; ++i)
    shape.clauses.push_back({"TRUE", fmt::format("x{} + {} <= x{}", i, random.below(3), i + 1)});
  return shape;
}

RuleShape sums_across_fields(int size, Random& random) {
  constexpr std::size_t kAmounts = 60;
  RuleShape shape{"Arithmetic across 60 fields"};
  for (std::size_t i = 0; i < kAmounts; ++i)
    shape.declarations += fmt::format("FIELD x{} DECIMAL(2){}\n", i, i % 2 == 0 ? " NOT NULL" : "");
  for (int i = 0; i < size; ++i) {
    std::string body;
    for (const char* sign : {" + ", " <= ", " + "}) {
      body += fmt::format("{} * ", random.between(1, 3));
      body += fmt::format("x{}{}", random.below(kAmounts), sign);
    }
    body += std::to_string(random.between(0, 500));
    shape.clauses.push_back(
        {random.chance(0.8) ? fmt::format("product = 'p{}'", random.below(20)) : "TRUE", body});
  }
  return shape;
}

rules::RuleFile file_of(const RuleShape& shape) {
  std::string text = shape.declarations;
  int number = 0;
  for (const Clause& clause : shape.clauses)
    text += fmt::format("RULE r{}: IF {} THEN {}\n", number++, clause.precondition, clause.body);
  return rules::parse_rules({shape.name, text});
}

/// The same meaning with no rule spelt as it was, so that each must be proved from the others.
RuleShape reworded(RuleShape shape, Random& random) {
  for (Clause& clause : shape.clauses)
    clause = {"TRUE", fmt::format("CASE WHEN {} THEN {} ELSE TRUE END", clause.precondition, clause.body)};
  random.shuffle(shape.clauses);
  return shape;
}

RuleShape thinned(RuleShape shape, Random& random) {
  std::erase_if(shape.clauses, [&](const Clause&) { return random.chance(0.2); });
  return shape;
}

template <class Work>
Cell processor_seconds(const Work& work) {
  const std::clock_t start = std::clock();
  work();
  return {static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC, 2};
}

}  // namespace

std::vector<Table> review_suite(const Context& context) {
  constexpr double kTimeLimit = 120;
  const int size = context.quick ? 30 : 500;
  Table table{fmt::format("Lint and diff on {} generated rules", size),
              {"Shape", "Lint, s", "Findings", "Unknown", "Diff, all reworded, s", "Verdict",
               "Diff, a fifth deleted, s", "Verdict after deleting"},
              {},
              "Seconds of processor time. The second diff is of reworded rules too."};
  for (const auto generate : {independent_limits, limits_by_segment, chain_with_shortcuts,
                              chain_to_a_dead_end, ordered_amounts, sums_across_fields}) {
    Random random(context.seed);
    const RuleShape shape = generate(size, random);
    context.notices.progress(shape.name);
    const rules::RuleFile file = file_of(shape);
    std::vector<review::Finding> findings;
    std::vector<Cell> cells{shape.name, processor_seconds([&] {
                              findings = review::lint(bind_alone(file), kTimeLimit).findings;
                            })};
    const auto unknown =
        static_cast<double>(std::ranges::count(findings, review::Fault::Unknown, &review::Finding::fault));
    cells.insert(cells.end(), {{static_cast<double>(findings.size()) - unknown, 0}, {unknown, 0}});
    const RuleShape other = reworded(shape, random);
    for (const RuleShape& changed : {other, thinned(other, random)}) {
      std::string verdict;
      cells.push_back(processor_seconds(
          [&] { verdict = diff(review::align(file, file_of(changed)), nullptr, kTimeLimit).verdict(); }));
      cells.emplace_back(verdict);
    }
    table.rows.push_back(std::move(cells));
  }
  return {table};
}

}  // namespace satbo::bench
