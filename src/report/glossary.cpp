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

std::string_view meaning_of(audit::Topic topic) {
  using audit::Topic;
  switch (topic) {
    case Topic::Identity: return "One field is always worked out from others, and no rule checks the result.";
    case Topic::RateLimit: return "One amount stays in proportion to another, and no rule keeps it there.";
    case Topic::Override: return "An ALLOW waives rules that the traffic which it lets through keeps to.";
    case Topic::SplitPayments:
      return "Accounts keep within a limit over time, and the rules see one payment at a time.";
    case Topic::Replay: return "A reference is never used twice, and no rule keeps it so.";
    case Topic::CounterEvasion: return "Altering the field that a counter is kept by starts it afresh.";
    case Topic::Ledger: return "A balance always follows from the one before, and no rule checks that.";
    case Topic::Order: return "One field never passes another, and no rule keeps it from doing so.";
    case Topic::SameSign: return "Two amounts always have one sign, and the rules let them differ.";
    case Topic::Lookup: return "One field decides what another holds, and the rules allow any pairing.";
    case Topic::Bands:
      return "One field decides an amount's range, and the rules don't hold the amount to it.";
    case Topic::Presence: return "Some fields always come together, and each can be left out alone.";
    case Topic::Limit:
    case Topic::Cap: return meaning_of(audit::Kind::MissingLimit);
    case Topic::Combination: return meaning_of(audit::Kind::UnseenCombination);
    case Topic::UnusedValue: return meaning_of(audit::Kind::UnguardedValue);
    case Topic::Sign: return meaning_of(audit::Kind::SignFlip);
    case Topic::Required: return meaning_of(audit::Kind::MissingValue);
    case Topic::Vocabulary: return meaning_of(audit::Kind::UnknownValue);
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
    case Fault::DeadRow: return "A row of a decision table never counts.";
    case Fault::Overlap: return "Rows match together, which their table's hit policy forbids.";
    case Fault::NoRow: return "A decision table has no row for some inputs.";
    case Fault::Unknown: return "A question about the rules could not be decided.";
  }
  return {};
}

}  // namespace satbo::report
