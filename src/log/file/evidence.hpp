#pragma once

#include <string>

#include "log/file/records.hpp"

namespace satbo::log {

/// How the cells read under two conventions: a decimal point or comma, or the day or the month first.
struct Votes {
  Count either = 0;
  Count first_only = 0;
  Count second_only = 0;
  /// Both can read them, and differ.
  Count ambiguous = 0;

  Count total() const { return either + first_only + second_only + ambiguous; }
  /// 1 or 2 for the convention that more cells need; 0 if none needs either.
  int winner() const { return first_only + second_only == 0 ? 0 : first_only >= second_only ? 1 : 2; }
  void add(const Votes& more);
};

/// What a column's cells could be.
struct Evidence {
  Count filled = 0;
  Count truths = 0;
  Count times_of_day = 0;
  Count with_digits = 0;
  Votes numbers;
  Votes moments;
  /// Numbers such as 1,234, whose comma may part thousands or decimals.
  Count open_commas = 0;
  bool has_fractions = false;
  /// Among the numbers that have no DR or CR.
  bool has_positives = false;
  bool has_negatives = false;
  /// The first time zone whose name doesn't settle it.
  std::string open_zone;
  std::string first_with_digits;
  /// The Features of all that were read.
  unsigned features = 0;
  /// The first cell that is no number, date or truth value.
  std::string first_word;
  Count first_word_line = 0;

  /// `more` started at `first_line` of this.
  void append(const Evidence& more, Count first_line);
};

Evidence weigh_cells(const Cells& cells, const std::vector<std::uint32_t>& lines, const FileOptions& options);

}  // namespace satbo::log
