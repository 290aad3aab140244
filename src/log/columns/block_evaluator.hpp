#pragma once

#include <deque>
#include <memory>
#include <variant>

#include "log/columns/program.hpp"
#include "log/columns/vector.hpp"

namespace satbo::log {

/// Runs a program on one block, with the results and the errors that rules::evaluate gives row by row.
class BlockEvaluator {
 public:
  BlockEvaluator(const Program& program, const Block& block);

  /// The rows where the condition is true.
  Bitmap matches(std::size_t step) { return matches(step, Bitmap(block_.size, true)); }
  /// The same among `rows`. An overflow in another row is no error.
  Bitmap matches(std::size_t step, const Bitmap& rows);
  /// A code for every row of the block, of which only those of `rows` mean anything.
  std::vector<Code> codes(std::size_t step, const Dimension& dimension, const Bitmap& rows);
  /// The step's value in every row.
  Column column(std::size_t step);

 private:
  using Step = Program::Step;

  /// A step's results, kept until their last use.
  struct Slot {
    std::shared_ptr<const Truths> truths;
    std::shared_ptr<const Vector> values;
    std::size_t uses = 0;
  };

  std::shared_ptr<const Truths> truths(std::size_t step);
  std::shared_ptr<const Vector> values(std::size_t step);
  void count_use(std::size_t step);

  /// Truths of a test, and values of anything else.
  std::variant<Truths, Vector> work_out(const Step& step);
  Truths test(const Step& step);
  Truths connect(const Step& step);
  Truths like(const Step& step);
  Vector calculate(const Step& step);
  Vector choose(const Step& step);
  /// A function of texts, by the plain evaluator: once for each distinct text, or with two operands each row.
  Vector apply_to_texts(const Step& step);

  void evaluate_plainly(const rules::Expr& expr, const Bitmap& rows,
                        const std::function<void(std::size_t, const rules::Value&)>& take) const;
  Truths test_plainly(const rules::Expr& condition, const Bitmap& rows) const;

  const Program& program_;
  const Block& block_;
  std::vector<Slot> slots_;
  /// The texts that functions made, for vectors to point into.
  std::deque<std::string> made_words_;
};

/// How many rows of the block meet each of the steps.
std::vector<Count> count_matches(const Program& program, const std::vector<std::size_t>& steps,
                                 const Block& block);

}  // namespace satbo::log
