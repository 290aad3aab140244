#pragma once

#include <z3++.h>

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "logic/text_theory.hpp"
#include "rules/value_list.hpp"

namespace satbo::logic {

/// The number that stands for a value that is not NULL.
z3::expr constant_of(const rules::Value& value, TextTheory& text, z3::context& context);

/// Lists too long to hand to the solver, learnt as needed: it is told about the stretch of the list that a
/// model visits, and about the few values in which two lists differ.
class ListTheory {
 public:
  ListTheory(z3::solver& solver, TextTheory& text) : solver_(solver), text_(text) {}

  z3::expr is_in(const z3::expr& value, const std::shared_ptr<const rules::ValueList>& list);
  /// For values that can be spelt out: a binary search, of which the solver looks at one branch. It is slow
  /// with thousands of disequalities.
  z3::expr is_among(const z3::expr& value, std::span<const rules::Value> ascending);

  bool in_use() const { return !lookups_.empty(); }
  /// Rules out a model that has a list wrong. False if it has them right.
  bool correct(const z3::model& model);

 private:
  struct Lookup {
    z3::expr value;
    std::shared_ptr<const rules::ValueList> list;
    z3::expr found;
  };

  z3::expr constant(const rules::Value& value) { return constant_of(value, text_, solver_.ctx()); }
  void relate(const Lookup& one, const Lookup& other);
  bool correct(const z3::model& model, const Lookup& lookup);

  z3::solver& solver_;
  TextTheory& text_;
  std::vector<Lookup> lookups_;
};

}  // namespace satbo::logic
