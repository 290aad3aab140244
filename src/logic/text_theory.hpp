#pragma once

#include <z3++.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::logic {

/// Text as real numbers that sort as the texts do, which is far quicker than Z3's strings. LIKE, LOWER,
/// UPPER and LENGTH are functions known exactly on the texts named so far and free elsewhere. That only
/// adds solutions, so "impossible" is always right, and a solution must be replayed.
class TextTheory {
 public:
  explicit TextTheory(z3::solver& solver) : solver_(solver) {}

  z3::expr constant(const std::string& text);
  /// A Like (without its NOT), Lower, Upper or Length node, on encoded operands.
  z3::expr apply(const rules::Expr& expr, const std::vector<z3::expr>& operands);

  /// Names texts that are likely to be solutions: matches of each pattern, other cases, other lengths.
  void name_likely_texts(const std::vector<rules::Expr>& conditions);
  z3::expr is_named(const z3::expr& text);

  /// Tells the solver what the functions give on newly named texts. Call it outside any scope.
  void flush();

  /// The text that a model's value stands for. `invented` keeps unnamed values apart.
  std::string decode(const z3::expr& value, std::map<unsigned, std::string>& invented) const;

 private:
  struct Function {
    z3::func_decl symbol;
    /// The node, with field 0 as its operand.
    rules::Expr definition;
    std::size_t texts_done = 0;
  };

  z3::solver& solver_;
  std::map<std::string, z3::expr> codes_;
  std::vector<std::string> named_;
  std::map<unsigned, std::string> by_code_;
  std::map<std::string, Function> functions_;
};

}  // namespace satbo::logic
