#pragma once

#include <z3++.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "rules/expression.hpp"

namespace satbo::logic {

/// Text as real numbers that sort as the texts do, which is far quicker than Z3's strings. Functions of text
/// are known exactly on the texts named so far and free elsewhere. That only adds solutions, so "impossible"
/// is always right, and a solution must be replayed.
class TextTheory {
 public:
  explicit TextTheory(z3::solver& solver) : solver_(solver) {}

  /// Names the text.
  z3::expr constant(const std::string& text);
  /// The same number, without naming it.
  z3::expr code_of(const std::string& text) const;
  /// A function of text, without its NOT, on those of its operands that are no literals.
  z3::expr apply(const rules::Node& node, const std::vector<z3::expr>& operands);

  void name_likely_texts(const std::vector<rules::Expr>& conditions);
  z3::expr is_named(const z3::expr& text);

  /// Learns from a model that failed its replay: names a text with the shape that the model claims for an
  /// unnamed one, or notes that there is none. False if there is nothing new.
  bool refine(const z3::model& model);

  /// Tells the solver what was learnt, and what the functions give on newly named texts. Call it outside any
  /// scope.
  void flush();

  /// The text that a model's value stands for. `invented` keeps unnamed values apart.
  std::string decode(const z3::expr& value, std::map<unsigned, std::string>& invented) const;

 private:
  struct Function {
    z3::func_decl symbol;
    /// As rules::as_function() gives it.
    rules::Expr definition;
    std::size_t texts_done = 0;
  };
  struct Call {
    const Function* function;
    z3::expr result;
  };
  struct NamedText {
    std::string text;
    /// It came from || or REPLACE, which would make ever longer ones of it.
    bool is_grown;
  };

  z3::expr name(const std::string& text, bool is_grown);
  /// That the call gives what the function does on these texts.
  z3::expr fact(const Function& function, const z3::expr& call, const rules::Row& texts, bool is_grown);
  const std::string* text_in(const z3::model& model, const z3::expr& term) const;
  void refine_shape(const z3::model& model, const std::vector<Call>& calls);

  z3::solver& solver_;
  std::map<std::string, z3::expr> codes_;
  std::vector<NamedText> named_;
  std::map<unsigned, std::string> by_code_;
  std::map<std::string, Function> functions_;
  /// Of functions of one text, by the identity of that operand.
  std::map<unsigned, std::vector<Call>> calls_;
  std::vector<Call> calls_on_two_;
  std::vector<z3::expr> learnt_;
};

}  // namespace satbo::logic
