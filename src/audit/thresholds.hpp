#pragma once

#include <cstddef>

// Every statistical threshold of the audit. Limits on work stand beside the code that they bound.
namespace satbo::audit {

// Evidence that an absence is no accident.

/// Fewer rows than this support nothing, however unusual they are.
constexpr std::size_t kLeastSupport = 10;
/// The bar for evidence lets one accident through in so many searches.
constexpr double kSearchesPerFalseAlarm = 50;
/// The surprise at which a candidate is kept for a closer look. Far below the bar, since evidence can grow
/// once the rows that the rules protect are set aside.
constexpr double kWorthALook = 3;
/// An empty conjunction of several conditions is worth a place in a scan from this surprise on,
constexpr double kSurpriseOfANominee = 15;
/// if it has this much beside itself without any one of them.
constexpr double kSurpriseOfANomineesPart = 5;
/// Tolerated rows pass for mistakes only if chance would give this many times as many.
constexpr double kChancePerPrecedent = 25;
/// Traffic thins out sooner under countless conjunctions. That counts only where this share of the wider
/// traffic goes on beyond.
constexpr double kMarkedShare = 0.02;
/// Two amounts with this much rank agreement rise and fall together, so a threshold on one only shadows the
/// other.
constexpr double kMovesTogether = 0.35;
/// What so few accounts do is their own habit, which a newcomer needn't share.
constexpr double kFewAccounts = 50;
/// A value of an identifier that has this share of all rows is a placeholder, such as "N/A", and no account.
constexpr double kShareOfAPlaceholder = 0.2;
/// Rows go with particular accounts if as many random rows would come from this many times more of them.
constexpr double kNarrowSpread = 1.5;
/// A `<> v` on a field of many values is nearly always true, and says nothing unless v has this share.
constexpr double kShareWorthExcluding = 0.1;

// What a field is for.

/// Up to this many values, even a field that is named like an identifier is a category.
constexpr std::size_t kFewValues = 8;
/// More values than this are no longer steps, and a person can't hold them in mind as a list.
constexpr std::size_t kMostSteps = 30;
/// Text is a category if its values have this many rows each, on average.
constexpr std::size_t kRowsPerCategory = 10;
/// The same, to overrule a name that suggests prose.
constexpr std::size_t kRowsPerLabel = 30;
/// A measured number is about as frequent as its neighbour. A code repeats this many times more often.
constexpr double kLumpiness = 4;
/// Prices and salaries favour round endings: more than this share of their values end in 0, 5 or 9.
constexpr double kRoundEndings = 0.5;
/// Counts of things are mostly below this, and whole amounts of money mostly above.
constexpr double kLargestTypicalCount = 100;
/// A value with this many rows would have shown in the first half of the log, had it existed then.
constexpr std::size_t kRowsOfANewcomer = 6;

// Limits.

/// With fewer rows, the largest says too little of where a limit is.
constexpr double kRowsForConditionalLimit = 30;
/// The rows that would have to be missing beyond an edge for it to count as abrupt.
constexpr double kRowsMissed = 6;
/// Traffic that lacks this many rows just short of its neighbour's limit has a lower one of its own.
constexpr double kRowsMissedByALowerLimit = 20;
/// The rules cap a field value by value if they leave no more than this share of its traffic open.
constexpr double kShareLeftUncapped = 0.9;
/// A power law is fitted to this many last rows of a tail that thins out.
constexpr double kRowsInFit = 12;
/// The limit then goes where this many rows are expected beyond it, in a log of the same size.
constexpr double kRowsExpectedBeyond = 0.4;
/// Traffic piles up at a limit if the one value has this many rows,
constexpr double kRowsInPile = 10;
/// and this share of those since the round number before it. Such a limit needs no headroom.
constexpr double kShareInPile = 0.2;

// Relations.

/// So many rows may break a relation as its exceptions, or in a long log kShareOfExceptions of them.
constexpr double kMostExceptions = 9;
constexpr double kShareOfExceptions = 0.005;
/// In a short log, a relation needs this many rows for each exception.
constexpr double kRowsPerException = 50;
/// A condition excuses the exceptions if they are at least this share of the rows that it sets aside.
constexpr double kShareExcused = 0.1;
/// A formula explains a field only if it fails this often on values from different rows.
constexpr double kChanceOfBreakingAFormula = 0.3;
/// The widest rounding margin, in units of the last digit. A few rounded terms add up to no more.
constexpr double kWidestMargin = 5;
/// What is left of a total after its parts is a small fee if it stays below this share of a typical total.
constexpr double kLargestFee = 0.4;
/// One amount is bounded by another only if traffic comes this near to it,
constexpr double kNearRatio = 0.8;
/// in this share of the rows. Otherwise they are merely of different sizes.
constexpr double kShareNear = 0.002;
/// One amount is in proportion to another if their ratio varies at most this much, beside either alone.
constexpr double kProportionalSpread = 0.35;

// Tables.

/// A longer list of values under one key is a sample of an open set.
constexpr std::size_t kLongestEntry = 8;
/// An entry is worth testing against later rows once chance would have broken it this often.
constexpr double kChanceWorthTesting = 8;
/// A table tells one field from another if it catches this share of the swaps that any table could.
constexpr double kLeastStrength = 0.12;
/// A field goes with an account if the account predicts it this well, by mu+.
constexpr double kGoesWithAccount = 0.5;

// Findings.

/// From this belief on, a finding's standing is `rule`.
constexpr double kBeliefOfARule = 0.6;
/// Below this it is noise, and no finding.
constexpr double kBeliefWorthTelling = 0.25;
/// A limit on one field of a formula is the shadow of another with this much rank agreement.
constexpr double kShadowAgreement = 0.7;
/// A lead repeats better ones if their patches stop this share of its attacks,
constexpr double kShareRepeated = 0.8;
/// or this share, where it is a threshold's mirror image: a limit with headroom stops only part of that.
constexpr double kShareMirrored = 0.4;
/// About this share of the rows beyond a limit lies within its headroom. A mirror image that exposes no more
/// says that the limit is a rule already.
constexpr double kShareInHeadroom = 0.2;
/// In a log of rules alone, hardly any list that looked firm halfway breaks later.
constexpr double kHabitOfAStillLog = 0.05;
/// What the whole log never does is half believed after this many rows.
constexpr double kRowsToHalfBelieve = 50;
/// So many bad rows through one hole are no coincidence.
constexpr std::size_t kBadRowsOfAHoleInUse = 5;

}  // namespace satbo::audit
