// Counting, and picking rows. Profiles, groups and marginals each have a file in columns/.
#include "log/block_log.hpp"

#include "log/columns/block_evaluator.hpp"
#include "log/columns/hashing.hpp"
#include "log/picks.hpp"

namespace satbo::log {
namespace {

std::vector<Tally> tally_block(const Program& program, const std::vector<std::size_t>& steps,
                               const Block& block, std::optional<std::size_t> amount) {
  std::vector<Tally> tallies;
  tallies.reserve(steps.size());
  if (!amount) {
    for (const Count rows : count_matches(program, steps, block)) tallies.push_back({rows});
    return tallies;
  }
  BlockEvaluator evaluator(program, block);
  const Column& column = block.columns[*amount];
  const Units units = column.unpack();
  const rules::Number whole = column.sum(units, Bitmap(block.size, true));
  for (const std::size_t step : steps) {
    const Bitmap rows = evaluator.matches(step);
    const Count count = rows.count();
    tallies.push_back(
        {count, 2 * count > block.size ? whole - column.sum(units, ~rows) : column.sum(units, rows)});
  }
  return tallies;
}

}  // namespace

std::vector<Tally> BlockLog::tally(const std::vector<rules::Expr>& conditions,
                                   std::optional<std::size_t> amount) {
  Program program;
  const std::vector<std::size_t> steps = program.add_all(conditions);
  std::vector<Tally> totals(steps.size());
  pass(
      [&](const BlockPtr& block) -> Commit {
        return [&totals, own = tally_block(program, steps, *block, amount)] {
          for (std::size_t i = 0; i < totals.size(); ++i) totals[i] += own[i];
        };
      },
      [&] { totals.assign(steps.size(), {}); });
  return totals;
}

std::shared_ptr<Table> BlockLog::draw(const rules::Expr& where, const std::vector<Stratum>& strata) {
  Program program;
  const std::size_t wanted = program.add(where);
  std::vector<std::size_t> steps;
  steps.reserve(strata.size());
  for (const Stratum& stratum : strata) steps.push_back(program.add(stratum.condition));
  Picks picks(schema());
  pass(
      [&](const BlockPtr& block) -> Commit {
        BlockEvaluator evaluator(program, *block);
        const Bitmap rows = evaluator.matches(wanted);
        std::vector<Bitmap> members;
        members.reserve(steps.size());
        for (const std::size_t step : steps) members.push_back(evaluator.matches(step, rows));
        return [&, block, members = std::move(members)] {
          Bitmap drawn(block->size);
          for (std::size_t i = 0; i < members.size(); ++i) {
            const auto bar = static_cast<std::uint64_t>(strata[i].rate * 0x1p53);
            members[i].for_each([&](std::size_t row) {
              if (scramble(block->row_number(row)) >> 11 < bar) drawn.set(row);
            });
          }
          picks.add(block, drawn);
        };
      },
      nullptr);
  return picks.finish();
}

std::shared_ptr<Table> BlockLog::sample(const rules::Expr& where, Count matching, std::size_t limit) {
  // One row from each of `limit` equal stretches, at a scattered place in case the log repeats itself.
  const auto rank_to_take = [&](Count part) {
    if (matching <= limit) return part;
    const Count first = part * matching / limit;
    return first + scramble(part + 1) % ((part + 1) * matching / limit - first);
  };
  Program program;
  const std::size_t step = program.add(where);
  Picks picks(schema());
  Count rank = 0;
  Count taken = 0;
  Count wanted = limit == 0 ? 0 : rank_to_take(0);
  pass(
      [&](const BlockPtr& block) -> Commit {
        return [&, block, rows = BlockEvaluator(program, *block).matches(step)] {
          Bitmap picked(block->size);
          rows.for_each([&](std::size_t row) {
            if (rank++ != wanted || taken == limit) return;
            picked.set(row);
            wanted = rank_to_take(++taken);
          });
          picks.add(block, picked);
        };
      },
      nullptr);
  return picks.finish();
}

void BlockLog::scan(const std::function<void(const Table&)>& visit) {
  pass([&](const BlockPtr& block) { return [&, block] { visit(Table(schema(), {block})); }; }, nullptr);
}

}  // namespace satbo::log
