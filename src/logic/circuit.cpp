#include "logic/circuit.hpp"

#include <algorithm>
#include <set>

#include "rules/build.hpp"

namespace satbo::logic {

Circuit::Circuit() : nodes_{{}, {rules::truth(true)}} {}

rules::Expr Circuit::meaning(int signal) const {
  const rules::Expr& positive = node(signal).meaning;
  if (signal > 0) return positive;
  return positive->op == rules::Op::IsNull ? negate(positive) : not_true(positive);
}

int Circuit::input(const rules::Expr& meaning) {
  const auto [entry, is_new] = inputs_.emplace(meaning, static_cast<int>(nodes_.size()));
  if (is_new) nodes_.push_back({meaning});
  return entry->second;
}

int Circuit::all(const std::vector<int>& signals) {
  std::set<int> parts;
  for (const int signal : signals) {
    if (signal > 0 && !node(signal).operands.empty()) {
      parts.insert(node(signal).operands.begin(), node(signal).operands.end());
    } else if (signal != kTrue) {
      parts.insert(signal);
    }
  }
  if (std::ranges::any_of(parts, [&](int part) { return part == kFalse || parts.contains(-part); }))
    return kFalse;
  if (parts.size() < 2) return parts.empty() ? kTrue : *parts.begin();
  const auto [entry, is_new] =
      gates_.emplace(std::vector<int>(parts.begin(), parts.end()), static_cast<int>(nodes_.size()));
  if (is_new) {
    std::vector<rules::Expr> meanings;
    meanings.reserve(parts.size());
    for (const int part : parts) meanings.push_back(meaning(part));
    nodes_.push_back({all_of(meanings), entry->first});
  }
  return entry->second;
}

int Circuit::any(std::vector<int> signals) {
  for (int& signal : signals) signal = -signal;
  return -all(signals);
}

void Circuit::require(const std::vector<int>& signals) {
  std::set<int> clause;
  for (const int signal : signals) {
    if (signal < 0 && !node(signal).operands.empty()) {
      for (const int operand : node(signal).operands) clause.insert(-operand);
    } else if (signal != kFalse) {
      clause.insert(signal);
    }
  }
  if (std::ranges::any_of(clause, [&](int signal) { return signal == kTrue || clause.contains(-signal); }))
    return;
  const auto is_gate = [&](int signal) { return !node(signal).operands.empty(); };
  if (std::ranges::count_if(clause, is_gate) != 1) return clauses_.push_back({clause.begin(), clause.end()});
  const int gate = *std::ranges::find_if(clause, is_gate);
  clause.erase(gate);
  for (const int operand : std::vector(node(gate).operands)) {
    std::vector<int> spread(clause.begin(), clause.end());
    spread.push_back(operand);
    require(spread);
  }
}

}  // namespace satbo::logic
