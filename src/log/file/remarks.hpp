#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "log/file/places.hpp"

namespace satbo::log {

enum class Remark {
  Filler,
  RepeatedHeader,
  Title,
  Total,
  Balance,
  Footer,
  Doubtful,
  ShortRow,
  EarlyEnd,
  NoObject,
  OtherKey,
  Legacy,
  Uncomputed,
  NotANumber,
  Skipped
};

/// What had to come off some cell.
struct Tidying {
  bool trimmed = false;
  bool unwrapped = false;

  void add(const Tidying& more) {
    trimmed = trimmed || more.trimmed;
    unwrapped = unwrapped || more.unwrapped;
  }
};

/// What was left out or assumed, and where. Lines count from the start of whatever was read, from 0.
class Remarks {
 public:
  void add(Remark remark, Count line, Count count = 1);
  /// `more` started at `first_line` of this.
  void append(const Remarks& more, Count first_line);

  bool has(Remark remark) const { return tallies_[static_cast<std::size_t>(remark)].count > 0; }
  std::vector<std::string> describe(const Places& places) const;

 private:
  struct Tally {
    Count count = 0;
    /// The first few.
    std::vector<Count> lines;
  };

  std::array<Tally, static_cast<std::size_t>(Remark::Skipped) + 1> tallies_;
};

/// The rows of a chunk that can't be read.
class Faults {
 public:
  /// `cause` is called only for a line before all others so far.
  template <class Cause>
  void add(Count line, const Cause& cause) {
    if (lines_.empty() || line < first_line_) {
      first_line_ = line;
      first_cause_ = cause();
    }
    lines_.push_back(line);
  }

  bool empty() const { return lines_.empty(); }
  Count first_line() const { return first_line_; }
  const std::string& first_cause() const { return first_cause_; }
  /// Ascending, each once.
  std::vector<Count> lines() const;

 private:
  std::vector<Count> lines_;
  Count first_line_ = 0;
  std::string first_cause_;
};

/// A fault that skipping its row would not mend.
struct FatalFault {
  Count line;
  std::string cause;
};

/// A cell in quotes for a message, cut short if it is long.
std::string shown(std::string_view cell);
std::string describe_cell(std::string_view field, std::string_view cell, std::string_view fault);

}  // namespace satbo::log
