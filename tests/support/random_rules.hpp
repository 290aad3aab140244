#pragma once

#include <string>
#include <vector>

#include "base/random.hpp"
#include "rules/rule_set.hpp"

namespace satbo::testing {

/// Parses and binds rule text on its own declarations.
rules::RuleSet rules_from(const std::string& text);

/// Seeded rule text and rows over a small fixed schema, rich in NULLs and in values at the constants.
class RandomRules {
 public:
  struct Features {
    /// Products and quotients of two fields.
    bool nonlinear = true;
    /// LIKE, LOWER, UPPER, LENGTH.
    bool text_functions = true;
    /// Month and year intervals.
    bool months = true;
    /// Regular expressions, parts of texts and dates, check digits, %, FLOOR, LEAST and their like.
    bool more_functions = false;
  };

  RandomRules(std::uint64_t seed, Features features) : random_(seed), features_(features) {}
  static RandomRules with_every_function(std::uint64_t seed) { return {seed, {.more_functions = true}}; }
  explicit RandomRules(std::uint64_t seed) : RandomRules(seed, Features()) {}

  /// FIELD statements for n and m (INTEGER), x and y (DECIMAL(2)), s and t (TEXT), b, d (DATE), w
  /// (TIMESTAMP).
  static std::string declarations();
  static const rules::Schema& schema();

  std::string condition(int depth);
  /// RULE statements named r0, r1, ...
  std::string rule_statements(int count, int depth);
  rules::Row row();

 private:
  std::string pick(const std::vector<std::string>& options) { return random_.pick(options); }
  std::string term(rules::Type type, int depth);
  std::string function(rules::Type type, int depth);
  std::string constant(rules::Type type);
  std::string leaf(rules::Type type);
  std::string test(int depth);

  Random random_;
  Features features_;
};

}  // namespace satbo::testing
