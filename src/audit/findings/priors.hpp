#pragma once

// The weights by which leads are believed and findings ranked. Beliefs are read against kBeliefOfARule and
// kBeliefWorthTelling in thresholds.hpp. They express an order of trust, and are not measured frequencies.
namespace satbo::audit::priors {

// Where belief starts.

/// Arithmetic doesn't hold on thousands of rows by habit.
constexpr double kFormula = 0.97;
/// A margin that is a fee, and not rounding, may grow.
constexpr double kSumWithFee = 0.7;
/// Two amounts that are equal, or of one sign.
constexpr double kCopy = 0.9;
/// Two dates are often equal for a while, since one was filled in from the other.
constexpr double kEqualTimes = 0.5;
/// A ratio that piles up or ends abruptly was decided; one that merely varies little may not have been.
constexpr double kTightRate = 0.85;
constexpr double kLooseRate = 0.7;
/// Events have an order, and so have amounts that meet.
constexpr double kTightOrder = 0.75;
constexpr double kLooseOrder = 0.62;
/// A table, from one that says little and ends softly to a function, or bands that end in piles.
constexpr double kWeakTable = 0.45;
constexpr double kFirmTable = 0.92;
/// Fields that are missing on just the same rows.
constexpr double kFilledTogether = 0.85;
/// A single hole with enough evidence, in a log that has shown no habits.
constexpr double kSingleHole = 0.78;
/// A value that the rules name and nobody uses.
constexpr double kUnusedValue = 0.65;
/// An overall cap that traffic runs into, and one that is only extrapolated.
constexpr double kSharpCap = 0.72;
constexpr double kThinCap = 0.5;
/// The largest refund or correction so far.
constexpr double kThinFloor = 0.35;
/// What no row of a long log does: change sign, go missing, bring a new value.
constexpr double kNeverSeen = 0.7;

/// A limit over time that accounts run into, and the most for one that has moved or may move.
constexpr double kVelocityWall = 0.88;
constexpr double kUnsteadyLimit = 0.58;
/// An identifier that never repeats, and a way around a limit that the owner has set.
constexpr double kUniqueReference = 0.85;
constexpr double kEvadedCounter = 0.75;

/// In a log that changes: the most for whatever the next change may break. It keeps their order.
constexpr double kBestWatch = 0.6;

// What it is multiplied by.

/// Each value of a long or growing list is reference data, which changes without anyone telling the rules.
constexpr double kManyKeys = 0.75;
constexpr double kManyValues = 0.8;
/// A key that tells least of other fields, beside the one that tells most.
constexpr double kOffCentre = 0.94;
/// A key that the owner's rules branch on.
constexpr double kOwnersKey = 1.06;
/// Counts rise and fall together, so that one seems to limit another.
constexpr double kAboutCounts = 0.6;
/// A formula that also holds on most other rows is clean under its condition by luck.
constexpr double kLuckyScope = 0.58;
/// Some accepted rows break it.
constexpr double kHasExceptions = 0.9;
/// The rows that bear on it come from a short part of the log, or from a time without the avoided values.
constexpr double kOfOnePeriod = 0.5;
/// "Above 100, never this category" is "this category, never above 110" without the headroom.
constexpr double kMirrorsALimit = 0.75;

// What is at stake, as a factor on belief.

/// A finding counts for this much however few rows it exposes, and fully once it exposes all.
constexpr double kLeastBreadth = 0.45;
/// The root that is taken of the share exposed: a hole in a tenth of the traffic is not a tenth as bad.
constexpr double kBreadthExponent = 0.25;
/// It moves the main amount, other money, or none.
constexpr double kMainAmount = 1;
constexpr double kOtherMoney = 0.85;
constexpr double kNoMoney = 0.68;
/// The owner's rules speak of these fields, so the owner cares for them.
constexpr double kOwnersFields = 1.25;
/// The change lifts a limit, or rows show that it may be in use.
constexpr double kBuysMore = 1.35;
constexpr double kMayBeInUse = 1.25;
/// It can be said of nearly every field of every log.
constexpr double kCommonplace = 0.55;
/// A daily sum that no traffic runs into can be proposed for any log with accounts, and is loose besides.
constexpr double kUnreachedDailySum = 0.42;
/// A condition that rules out little of a field's traffic, and one that rules out nearly all.
constexpr double kLeastContrast = 0.75;
constexpr double kMostContrast = 1.15;
/// It may be a habit, and is no table, whose many lines bear each other out.
constexpr double kMayBeHabit = 0.85;
/// A better finding of the same family is about the same field.
constexpr double kSameFieldAgain = 0.6;
/// Each better finding of the same family makes one more less urgent than one of another.
constexpr double kOneMoreOfAFamily = 0.88;

}  // namespace satbo::audit::priors
