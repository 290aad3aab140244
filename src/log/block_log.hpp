#pragma once

#include "log/log.hpp"
#include "log/pipeline.hpp"

namespace satbo::log {

struct Block;

/// A log that answers each question in one pass over its blocks. The answers are the same whether the blocks
/// are held or read anew, and with any number of threads.
class BlockLog : public Log {
 public:
  std::vector<Tally> tally(const std::vector<rules::Expr>& conditions,
                           std::optional<std::size_t> amount) override;
  Profile profile(const rules::Expr& where) override;
  std::optional<Groups> group(const GroupQuery& query) override;
  std::vector<Groups> marginals(const MarginalQuery& query) override;
  std::shared_ptr<Table> draw(const rules::Expr& where, const std::vector<Stratum>& strata) override;
  /// The spread is even if `matching` is exact.
  std::shared_ptr<Table> sample(const rules::Expr& where, Count matching, std::size_t limit) override;
  void scan(const std::function<void(const Table&)>& visit) override;

 protected:
  using BlockPtr = std::shared_ptr<const Block>;
  /// Runs in parallel, and may not look at row numbers. Its commit may, and those run in the log's order.
  using Work = std::function<Commit(const BlockPtr&)>;

  explicit BlockLog(std::size_t threads) : threads_(threads) {}

  /// A pass may start over only if it is given a `restart`, which it then calls.
  virtual void pass(const Work& work, const std::function<void()>& restart) = 0;

  std::size_t threads_;
};

}  // namespace satbo::log
