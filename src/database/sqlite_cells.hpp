#pragma once

#include <cstddef>

struct sqlite3;

// An SQLite column can hold anything, and one that the shell imported holds only text. Functions on this
// side of the connection read such cells:
//   satbo_kind(x)          one of the bits below; 0 for NULL
//   satbo_survey(x)        an aggregate, as the text "kinds,scale,size": all those bits, the most digits that
//   a
//                          number or a time needs after its point, and the largest number
//   satbo_units(x, scale)  a number, or a time in seconds, as a count of 10^-scale; NULL if it is missing
//   satbo_hash(x, ...)     32 bits that depend on the values alone
namespace satbo::database {

enum CellKind : unsigned {
  kBlankCell = 1U << 0,
  /// NA or NULL, spelt out.
  kMissingWord = 1U << 1,
  /// The integer 0 or 1.
  kBitCell = 1U << 2,
  kIntegerCell = 1U << 3,
  /// It stands for its first 15 digits, as SQLite prints it.
  kRealCell = 1U << 4,
  kNumberText = 1U << 5,
  /// Digits that start with a zero.
  kCodeText = 1U << 6,
  kDateText = 1U << 7,
  kTimestampText = 1U << 8,
  kTruthText = 1U << 9,
  kOtherText = 1U << 10,
  /// Bytes, or a real that is infinite.
  kUnreadableCell = 1U << 11,
};

constexpr std::size_t kSurveyAnswers = 3;

void add_cell_functions(sqlite3* file);

}  // namespace satbo::database
