#include <algorithm>
#include <cmath>

#include "audit/history/proposal.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {
namespace {

/// One account may be stopped by a rule that has nothing to do with the hole, such as one on its balance.
constexpr std::size_t kAccountsTried = 12;
constexpr std::size_t kRealRowsShown = 3;

/// The next row's balances, had the same payment been booked again.
void book_again(const Ledger& ledger, rules::Row& row) {
  using rules::Number;
  const rules::Value movement = evaluate(ledger.movement, row);
  if (rules::is_null(movement) || rules::is_null(row[ledger.balance]) || rules::is_null(row[ledger.previous]))
    return;
  const Number shift = std::get<Number>(row[ledger.previous]) + std::get<Number>(movement) -
                       std::get<Number>(row[ledger.balance]);
  for (const std::size_t field : std::set{ledger.balance, ledger.previous})
    row[field] = std::get<Number>(row[field]) + shift;
}

}  // namespace

std::vector<Sequel> repeat_last_rows(Past& past, std::size_t key, std::size_t copies, std::int64_t apart,
                                     const std::optional<Ledger>& ledger, const std::set<std::size_t>& kept,
                                     const rules::Expr& scope) {
  std::vector<std::vector<std::size_t>> histories = past.histories(key);
  const log::Bitmap in_scope = past.table().matches(scope ? scope : rules::truth(true));
  for (std::vector<std::size_t>& rows : histories)
    std::erase_if(rows, [&](std::size_t row) { return !in_scope.test(row); });
  std::erase_if(histories,
                [&](const auto& rows) { return rows.empty() || !past.honest().test(rows.back()); });
  if (const std::optional<std::size_t> amount = past.cast().amount) {
    const std::vector<double> amounts = past.table().numbers(*amount);
    std::ranges::stable_sort(histories, std::greater(), [&](const auto& rows) {
      return std::isnan(amounts[rows.back()]) ? -HUGE_VAL : amounts[rows.back()];
    });
  }
  std::vector<Sequel> sequels;
  for (std::size_t i = 0; i < kAccountsTried; ++i) {
    // The largest few, and then ever smaller ones, which a limit on the sum lets through for longer.
    const std::size_t place =
        std::max(i, histories.size() * i * i * i / (kAccountsTried * kAccountsTried * kAccountsTried));
    if (place >= histories.size()) break;
    const std::vector<std::size_t>& rows = histories[place];
    Sequel& sequel = sequels.emplace_back();
    sequel.real.assign(rows.end() - static_cast<std::ptrdiff_t>(std::min(rows.size(), kRealRowsShown)),
                       rows.end());
    rules::Row row = past.table().row(rows.back());
    while (sequel.sent.size() < copies) {
      row = past.sent_again(std::move(row), apart, kept);
      if (ledger) book_again(*ledger, row);
      sequel.sent.push_back(row);
    }
  }
  return sequels;
}

rules::Expr where_present(const Past& past, std::size_t field) {
  const bool is_always_there = past.table().matches(missing(past.field(field))).count() == 0;
  return is_always_there ? rules::truth(true) : present(past.field(field));
}

}  // namespace satbo::audit
