#include "audit/survey/sample.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"

namespace satbo::audit {

Sample::Sample(std::shared_ptr<log::Table> table, std::vector<log::Stratum> strata)
    : table_(std::move(table)), usual_weight_(1 / strata.at(0).rate) {
  std::ranges::stable_sort(strata, std::greater(), &log::Stratum::rate);
  log::Bitmap left(size(), true);
  for (const log::Stratum& stratum : strata) {
    if (1 / stratum.rate >= usual_weight_) break;
    log::Bitmap rows = table_->matches(stratum.condition) & left;
    left -= rows;
    if (rows.any()) layers_.push_back({std::move(rows), 1 / stratum.rate});
  }
}

const log::Bitmap& Sample::meeting(const rules::Expr& condition) const {
  std::unique_lock lock(*mutex_);
  if (const auto found = known_.find(condition); found != known_.end()) return found->second;
  lock.unlock();
  log::Bitmap rows = table_->matches(condition);
  lock.lock();
  return known_.emplace(condition, std::move(rows)).first->second;
}

log::Bitmap Sample::meeting_all(const std::vector<rules::Expr>& conditions) const {
  log::Bitmap rows(size(), true);
  for (const rules::Expr& condition : conditions) rows &= meeting(condition);
  return rows;
}

double Sample::weight(const log::Bitmap& rows) const {
  log::Count usual = rows.count();
  double of_layers = 0;
  for (const Layer& layer : layers_) {
    const log::Count own = count_both(rows, layer.rows);
    usual -= own;
    of_layers += layer.weight * static_cast<double>(own);
  }
  return of_layers + usual_weight_ * static_cast<double>(usual);
}

log::Tally Sample::estimate(const log::Bitmap& rows, std::optional<std::size_t> amount) const {
  log::Bitmap usual = rows;
  rules::Number volume;
  for (const Layer& layer : layers_) {
    usual -= layer.rows;
    volume = volume + tally_of(*table_, rows & layer.rows, amount, layer.weight).volume;
  }
  return {static_cast<log::Count>(std::llround(weight(rows))),
          volume + tally_of(*table_, usual, amount, usual_weight_).volume};
}

std::shared_ptr<log::Table> Sample::evened() const {
  if (layers_.empty()) return table_;
  log::Bitmap kept(size(), true);
  Random random(1);
  for (const Layer& layer : layers_) {
    layer.rows.for_each([&](std::size_t row) {
      if (!random.chance(layer.weight / usual_weight_)) kept.reset(row);
    });
  }
  return std::make_shared<log::Table>(table_->take(kept));
}

log::Tally tally_of(const log::Table& table, const log::Bitmap& rows, std::optional<std::size_t> amount,
                    double scale) {
  log::Tally tally{static_cast<log::Count>(std::llround(scale * static_cast<double>(rows.count())))};
  if (amount) tally.volume = table.sum(*amount, rows);
  if (scale != 1)
    tally.volume = (tally.volume * rules::Number::decimal(std::llround(1e4 * scale), 4)).round();
  return tally;
}

}  // namespace satbo::audit
