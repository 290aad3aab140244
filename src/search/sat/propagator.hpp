#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "search/formula.hpp"

namespace satbo::search {

/// A partial assignment under unit propagation, with two watched literals a clause.
class Propagator {
 public:
  /// `formula` is normalized.
  explicit Propagator(const Formula& formula);

  /// The unit clauses alone lead to a conflict.
  bool contradictory() const { return contradictory_; }
  bool is_true(int literal) const { return true_[slot_of(literal)] != 0; }
  bool assigned(int index) const { return is_true(index + 1) || is_true(-index - 1); }

  /// Sets an unassigned literal and all that follows. False on a conflict: undo before going on.
  bool assume(int literal);
  std::size_t trail_size() const { return trail_.size(); }
  void undo_to(std::size_t size);

  std::size_t clause_count() const { return starts_.size() - 1; }
  /// The first clause at or after `from` with no true literal, or clause_count().
  std::size_t first_open_clause(std::size_t from) const;

 private:
  struct Watch {
    std::uint32_t clause;
    /// Another literal of the clause. While it is true, the clause needn't be read.
    int blocker;
  };

  void set(int literal);
  bool visit_watches(int falsified);

  std::vector<int> literals_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::vector<Watch>> watches_;
  std::vector<std::uint8_t> true_;
  std::vector<int> trail_;
  bool contradictory_ = false;
};

}  // namespace satbo::search
