#pragma once

#include <functional>
#include <memory>

#include "log/columns/column.hpp"
#include "log/pipeline.hpp"
#include "rules/schema.hpp"

namespace satbo::log {

/// A log that is read from its start to its end, a block at a time, in memory that doesn't grow with it.
///
/// The first whole reading settles the schema, unless fix_types() has, and gives the warnings. Every later
/// one gives the same blocks, never starts over, and warns of nothing.
class BlockSource {
 public:
  /// Runs in parallel, before the block has its row numbers; they are there when the commit runs.
  using Consumer = std::function<Commit(const std::shared_ptr<Block>&)>;

  virtual ~BlockSource() = default;

  /// A block has a column for each field. Until it is settled, it changes whenever a reading starts over,
  /// and undeclared numbers have no scales.
  virtual rules::Schema schema() const = 0;

  /// `start` is called before the first block, and again whenever the reading starts over, which voids the
  /// blocks so far. Commits run in the log's order.
  virtual void read(const std::function<void()>& start, const Consumer& consume) = 0;

  /// Settles the schema ahead of any reading, at the widest types that suit (see FileOptions::streamed).
  virtual void fix_types() = 0;

  /// Whether the log is so short that streaming it would save nothing.
  virtual bool is_short() const = 0;
  /// False for a long pipe, which gives one reading.
  virtual bool repeats() const = 0;
};

}  // namespace satbo::log
