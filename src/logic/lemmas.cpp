#include "logic/lemmas.hpp"

#include <algorithm>

#include "logic/solver.hpp"

namespace satbo::logic {
namespace {

class LemmaSearch {
 public:
  LemmaSearch(Circuit& circuit, const rules::Schema& schema, int calls)
      : circuit_(circuit), solver_(schema, std::chrono::milliseconds(200)), calls_(calls) {}

  /// Tries every way to extend `chosen` by the truth values of `inputs`. Returns whether all were decided.
  bool explore(const std::vector<int>& inputs, std::vector<int> chosen = {}) {
    const auto is_chosen = [&](int signal) { return std::ranges::count(chosen, signal) > 0; };
    if (std::ranges::any_of(conflicts_, [&](const std::vector<int>& conflict) {
          return std::ranges::all_of(conflict, is_chosen);
        }))
      return true;
    if (--calls_ < 0) return false;
    std::vector<rules::Expr> meanings;
    meanings.reserve(chosen.size());
    for (const int signal : chosen) meanings.push_back(circuit_.meaning(signal));
    if (const auto core = chosen.empty() ? std::nullopt : solver_.conflict({}, meanings)) {
      std::vector<int>& conflict = conflicts_.emplace_back();
      for (const std::size_t place : *core) conflict.push_back(chosen[place]);
      circuit_.require({-circuit_.all(conflict)});
      return true;
    }
    if (chosen.size() == inputs.size())
      return !needs_witnesses_ || solver_.solve(meanings).outcome == Outcome::Possible;
    chosen.push_back(inputs[chosen.size()]);
    const bool decided = explore(inputs, chosen);
    chosen.back() = -chosen.back();
    return explore(inputs, chosen) && decided;
  }

  /// From now on, each full combination needs a transaction to show for it.
  void demand_witnesses() { needs_witnesses_ = true; }

 private:
  Circuit& circuit_;
  Solver solver_;
  int calls_;
  bool needs_witnesses_ = false;
  std::vector<std::vector<int>> conflicts_;
};

}  // namespace

bool add_lemmas(Circuit& circuit, const rules::Schema& schema, const std::vector<int>& inputs,
                const std::set<int>& untied, int solver_calls) {
  if (untied.empty()) return true;
  std::map<int, std::set<std::size_t>> fields;
  for (const int input : inputs) fields[input] = fields_of(circuit.meaning(input));
  const auto are_linked = [&](int first, int second) {
    return std::ranges::any_of(fields[first],
                               [&](std::size_t field) { return fields[second].contains(field); });
  };
  LemmaSearch search(circuit, schema, solver_calls);
  // Pairs first: they give the most for a budget that may not last.
  for (const int first : untied) {
    for (const int second : inputs) {
      if ((second > first || !untied.contains(second)) && are_linked(first, second))
        search.explore({first, second});
    }
  }
  search.demand_witnesses();
  bool exact = true;
  std::set<int> visited;
  for (const int start : untied) {
    if (!visited.insert(start).second) continue;
    std::vector<int> component{start};
    for (std::size_t i = 0; i < component.size(); ++i) {
      for (const int input : inputs) {
        if (are_linked(component[i], input) && visited.insert(input).second) component.push_back(input);
      }
    }
    exact = search.explore(component) && exact;
  }
  return exact;
}

}  // namespace satbo::logic
