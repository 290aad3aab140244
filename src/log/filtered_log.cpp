#include "log/filtered_log.hpp"

#include "log/table.hpp"
#include "rules/build.hpp"
#include "rules/window.hpp"

namespace satbo::log {
namespace {

class FilteredLog : public Log {
 public:
  FilteredLog(std::shared_ptr<Log> whole, rules::Expr condition)
      : whole_(std::move(whole)), condition_(std::move(condition)) {}

  const rules::Schema& schema() const override { return whole_->schema(); }

  std::vector<Tally> tally(const std::vector<rules::Expr>& conditions,
                           std::optional<std::size_t> amount) override {
    std::vector<rules::Expr> narrowed = conditions;
    for (rules::Expr& condition : narrowed) condition = within(condition);
    return whole_->tally(narrowed, amount);
  }

  Profile profile(const rules::Expr& where) override {
    Profile result = whole_->profile(within(where));
    result.all_rows = whole_->count({condition_})[0];
    return result;
  }

  std::optional<Groups> group(const GroupQuery& query) override {
    GroupQuery narrowed = query;
    narrowed.where = within(query.where);
    return whole_->group(narrowed);
  }

  std::vector<Groups> marginals(const MarginalQuery& query) override {
    MarginalQuery narrowed = query;
    narrowed.where = within(query.where);
    return whole_->marginals(narrowed);
  }

  std::shared_ptr<Table> draw(const rules::Expr& where, const std::vector<Stratum>& strata) override {
    return whole_->draw(within(where), strata);
  }

  std::shared_ptr<Table> sample(const rules::Expr& where, Count matching, std::size_t limit) override {
    return whole_->sample(within(where), matching, limit);
  }

  void scan(const std::function<void(const Table&)>& visit) override {
    whole_->scan([&](const Table& block) { visit(block.filter(condition_)); });
  }

  std::shared_ptr<Log> with_windows(const rules::Schema& wider) override {
    return filtered(whole_->with_windows(wider), condition_);
  }

  std::shared_ptr<Log> local_copy(std::size_t bytes) override {
    std::shared_ptr<Log> copy = whole_->local_copy(bytes);
    return copy ? std::make_shared<FilteredLog>(std::move(copy), condition_) : nullptr;
  }

  bool is_remote() const override { return whole_->is_remote(); }
  std::size_t queries() const override { return whole_->queries(); }
  bool has_row_numbers() const override { return whole_->has_row_numbers(); }

 private:
  /// IS TRUE keeps a row in which the filter is NULL from reaching `condition`, where it might overflow.
  rules::Expr within(const rules::Expr& condition) const {
    return rules::all_of({make(rules::Op::IsTrue, rules::Type::Boolean, {condition_}), condition});
  }

  std::shared_ptr<Log> whole_;
  rules::Expr condition_;
};

}  // namespace

std::shared_ptr<Log> filtered(std::shared_ptr<Log> log, rules::Expr condition) {
  // A window that is added later must still see the rows that are left out.
  if (const Table* table = log->in_memory(); table != nullptr && !has_windows(log->schema())) {
    return std::make_shared<Table>(table->filter(condition));
  }
  return std::make_shared<FilteredLog>(std::move(log), std::move(condition));
}

}  // namespace satbo::log
