#pragma once

#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// How patterns that looked firm halfway through their rows fared in the second half.
struct Record {
  double tried = 0;
  double broke = 0;

  void add(bool has_broken) {
    ++tried;
    broke += has_broken ? 1 : 0;
  }
  void add(const Record& more) {
    tried += more.tried;
    broke += more.broke;
  }
  /// The share that were only habits. A few that held are counted in, so that one break condemns nothing.
  double habit() const { return broke / (tried + 2); }
};

/// What each value of a key says of another field, as a table.
struct Dependency {
  enum class Form {
    /// The values that it may take.
    Values,
    /// Whether it is filled in.
    Presence,
    /// Its least and its most.
    Bands,
  };

  Form form;
  std::size_t key;
  std::size_t dependent;
  /// The entries that the rules leave open, the commonest first. Their conditions are the same or disjoint.
  std::vector<Hole> holes;
  /// Of swaps of the dependent between rows, the share that the table catches, beside the most that any
  /// could.
  double strength = 0;
  /// Of Values: mu+. Of Bands: the share of the rows whose entry ends abruptly or in a pile.
  double firmness = 0;
  Record record;
};

struct DependencySearch {
  std::vector<Dependency> dependencies;
  /// Over every pair of fields, strong or not. They say how much of what this log avoids is only habit.
  Record values;
  Record limits;
};

/// The strong dependencies of `fields` in the sample.
DependencySearch find_dependencies(const Survey& survey, const std::vector<std::size_t>& fields,
                                   const Settings& settings, const Deadline& deadline);

}  // namespace satbo::audit
