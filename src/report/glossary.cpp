#include "report/glossary.hpp"

namespace satbo::report {

std::string_view meaning_of(audit::Kind kind) {
  using audit::Kind;
  switch (kind) {
    case Kind::UnguardedValue: return "The rules allow a value that real traffic doesn't use.";
    case Kind::MissingLimit: return "Real traffic stays within a limit that no rule enforces.";
    case Kind::GenerousLimit: return "A rule's limit lies far beyond real traffic.";
    case Kind::UnseenCombination: return "The rules allow a combination that real traffic avoids.";
    case Kind::BrokenRelation: return "Real traffic keeps a relation between fields that no rule enforces.";
    case Kind::SignFlip: return "A number can change its sign.";
    case Kind::MissingValue: return "A value can be left out, and a missing value passes.";
    case Kind::UnknownValue: return "A field can take a value that nobody has named.";
    case Kind::OutOfRange: return "A number can go far outside the range of real traffic.";
  }
  return {};
}

std::string_view meaning_of(review::Fault fault) {
  using review::Fault;
  switch (fault) {
    case Fault::Contradictory: return "Rules contradict each other.";
    case Fault::Banned: return "A precondition is silently banned.";
    case Fault::NeverTriggers: return "A rule can never trigger.";
    case Fault::NeverFails: return "A rule can never fail.";
    case Fault::Redundant: return "A rule is implied by others.";
    case Fault::AlwaysFires: return "A watch reports every transaction.";
    case Fault::Unknown: return "A question about the rules could not be decided.";
  }
  return {};
}

}  // namespace satbo::report
