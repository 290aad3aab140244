// Runs the patterns' automata side by side, a character at a time. Z3 has a theory of regular expressions,
// but its strings can't be mixed with the numbers that stand for text here, and it gives no lengths to learn
// from.
#include "logic/shapes.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace satbo::logic {

using rules::Pattern;

namespace {

/// Beyond these the search takes seconds, and the question is better left unknown.
constexpr std::size_t kMostStates = 4'000;
constexpr std::size_t kMostCombinations = 5'000;
constexpr std::size_t kMostLetters = 200;

struct TooIntricate {};

bool has_character(const Pattern::Ranges& ranges, char32_t character) {
  const auto next = std::ranges::lower_bound(ranges, character, {}, &Pattern::Ranges::value_type::second);
  return next != ranges.end() && next->first <= character;
}

class Automata {
 public:
  /// The states that wait for a character or for the end, and the final ones that were reached. Ascending.
  using Combination = std::vector<std::size_t>;

  explicit Automata(const std::vector<ShapeDemand>& demands) : demands_(demands), states_(demands.size()) {
    // State i is the final one of pattern i.
    for (std::size_t i = 0; i < demands.size(); ++i) starts_.push_back(add(demands[i].pattern, i));
  }

  Combination first() const { return closure(starts_, true, false); }

  Combination after(const Combination& before, char32_t character) const {
    std::vector<std::size_t> reached = starts_;  // A match may start anywhere, and once found it stays.
    for (const std::size_t state : before) {
      const Pattern* test = states_[state].test;
      if (state < demands_.size()) reached.push_back(state);
      if (test != nullptr && has_character(test->ranges, character))
        reached.push_back(states_[state].next[0]);
    }
    return closure(std::move(reached), false, false);
  }

  bool may_end(const Combination& states, bool is_empty) const {
    const Combination last = closure(states, is_empty, true);
    for (std::size_t i = 0; i < demands_.size(); ++i) {
      if (std::ranges::binary_search(last, i) != demands_[i].matches) return false;
    }
    return true;
  }

  /// One character of each kind that the patterns tell apart, the easiest to read first.
  std::vector<char32_t> letters() const {
    std::set<const Pattern*> tests;
    std::set<char32_t> edges{0, '!', 0xE000};
    for (const State& state : states_) {
      if (state.test == nullptr || !tests.insert(state.test).second) continue;
      for (const auto& [low, high] : state.test->ranges) edges.insert({low, high + 1});
    }
    std::vector<char32_t> candidates{'x', 'X', '0', 'a', 'A'};
    candidates.insert(candidates.end(), edges.lower_bound('!'), edges.upper_bound(Pattern::kLastCharacter));
    candidates.insert(candidates.end(), {' ', '\t'});
    candidates.insert(candidates.end(), edges.begin(), edges.lower_bound('!'));
    std::erase_if(candidates, [](char32_t character) { return character >= 0xD800 && character < 0xE000; });
    std::set<std::vector<bool>> kinds;
    std::vector<char32_t> chosen;
    for (const char32_t character : candidates) {
      std::vector<bool> kind;
      kind.reserve(tests.size());
      for (const Pattern* test : tests) kind.push_back(has_character(test->ranges, character));
      if (kinds.insert(std::move(kind)).second) chosen.push_back(character);
    }
    if (chosen.size() > kMostLetters) throw TooIntricate();
    return chosen;
  }

 private:
  struct State {
    /// A Character, Start or End to get past; null where the next states follow freely.
    const Pattern* test = nullptr;
    std::vector<std::size_t> next;
  };

  std::size_t add(State state) {
    if (states_.size() > kMostStates) throw TooIntricate();
    states_.push_back(std::move(state));
    return states_.size() - 1;
  }

  /// Returns the state from which the pattern leads to `next`.
  std::size_t add(const Pattern& pattern, std::size_t next) {
    switch (pattern.kind) {
      case Pattern::Kind::WordEdge: throw TooIntricate();
      case Pattern::Kind::Character:
      case Pattern::Kind::Start:
      case Pattern::Kind::End: return add({&pattern, {next}});
      case Pattern::Kind::Sequence:
        for (auto part = pattern.parts.rbegin(); part != pattern.parts.rend(); ++part)
          next = add(*part, next);
        return next;
      case Pattern::Kind::Choice: {
        State fork;
        for (const Pattern& part : pattern.parts) fork.next.push_back(add(part, next));
        return add(std::move(fork));
      }
      case Pattern::Kind::Repeat: break;
    }
    std::size_t start = next;
    if (pattern.most == Pattern::kUnbounded) {
      start = add({nullptr, {next}});
      const std::size_t again = add(pattern.parts[0], start);
      states_[start].next.push_back(again);
    }
    for (int count = pattern.fewest; count < pattern.most; ++count)
      start = add({nullptr, {add(pattern.parts[0], start), next}});
    for (int count = 0; count < pattern.fewest; ++count) start = add(pattern.parts[0], start);
    return start;
  }

  Combination closure(std::vector<std::size_t> pending, bool at_start, bool at_end) const {
    std::vector<bool> seen(states_.size());
    Combination waiting;
    while (!pending.empty()) {
      const std::size_t place = pending.back();
      pending.pop_back();
      if (seen[place]) continue;
      seen[place] = true;
      const State& state = states_[place];
      const Pattern::Kind kind = state.test == nullptr ? Pattern::Kind::Sequence : state.test->kind;
      if (place < demands_.size() || kind == Pattern::Kind::Character ||
          (kind == Pattern::Kind::End && !at_end)) {
        waiting.push_back(place);
      } else if (kind != Pattern::Kind::Start || at_start) {
        pending.insert(pending.end(), state.next.begin(), state.next.end());
      }
    }
    std::ranges::sort(waiting);
    return waiting;
  }

  const std::vector<ShapeDemand>& demands_;
  std::vector<State> states_;
  std::vector<std::size_t> starts_;
};

Shapes explore(const Automata& automata, std::size_t longest) {
  struct Place {
    bool may_end;
    /// For each letter.
    std::vector<std::size_t> next;
  };
  const std::vector<char32_t> letters = automata.letters();
  // Place 0 is the empty text's alone, since only there can ^ follow $.
  std::vector<Automata::Combination> combinations{automata.first()};
  std::map<Automata::Combination, std::size_t> known;
  std::vector<Place> places;
  for (std::size_t i = 0; i < combinations.size(); ++i) {
    if (i > kMostCombinations) throw TooIntricate();
    Place& place = places.emplace_back(Place{automata.may_end(combinations[i], i == 0)});
    for (const char32_t letter : letters) {
      const auto [found, added] =
          known.try_emplace(automata.after(combinations[i], letter), combinations.size());
      if (added) combinations.push_back(found->first);
      place.next.push_back(found->second);
    }
  }
  std::vector<bool> leads_to_end(places.size());
  for (bool grew = true; std::exchange(grew, false);) {
    for (std::size_t i = places.size(); i-- > 0;) {
      const bool leads = places[i].may_end || std::ranges::any_of(places[i].next, [&](std::size_t next) {
                           return leads_to_end[next];
                         });
      if (leads && !leads_to_end[i]) leads_to_end[i] = grew = true;
    }
  }
  Shapes shapes;
  std::map<std::size_t, std::string> texts{{0, ""}};
  while (!texts.empty() && shapes.by_length.size() <= longest) {
    std::optional<std::string>& example = shapes.by_length.emplace_back();
    std::map<std::size_t, std::string> longer;
    for (const auto& [place, text] : texts) {
      if (!example && places[place].may_end) example = text;
      for (std::size_t i = 0; i < letters.size(); ++i) {
        const std::size_t next = places[place].next[i];
        if (leads_to_end[next] && !longer.contains(next))
          rules::append_character(longer[next] = text, letters[i]);
      }
    }
    texts = std::move(longer);
  }
  shapes.go_on = !texts.empty();
  return shapes;
}

}  // namespace

std::optional<Shapes> find_shapes(const std::vector<ShapeDemand>& demands, std::size_t longest) {
  try {
    return explore(Automata(demands), longest);
  } catch (const TooIntricate&) {
    return std::nullopt;
  }
}

Pattern pattern_of(const rules::LikePattern& like) {
  Pattern whole{.parts = {{Pattern::Kind::Start}}};
  std::string bytes;
  for (const auto& [kind, byte] : like.parts()) {
    if (kind == rules::LikePattern::Kind::Byte) {
      bytes += byte;
      continue;
    }
    const bool is_one = kind == rules::LikePattern::Kind::AnyCharacter;
    whole.parts.push_back(Pattern::exactly(std::exchange(bytes, {})));
    whole.parts.push_back(
        Pattern::repeat(Pattern::any_character(), is_one ? 1 : 0, is_one ? 1 : Pattern::kUnbounded));
  }
  whole.parts.insert(whole.parts.end(), {Pattern::exactly(bytes), {Pattern::Kind::End}});
  return whole;
}

}  // namespace satbo::logic
