#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "log/log.hpp"

namespace satbo::log {

/// Names a log's lines in messages. Lines count from 0, and among several files each has a range of its own.
struct Places {
  struct File {
    std::string name;
    std::string_view unit;
  };

  static constexpr Count kLinesOfFile = Count{1} << 40;

  /// "lines 3, 4", or "line 3 of a.csv, line 4 of b.csv".
  std::string of(const std::vector<Count>& lines) const;
  /// "on line 3", or "in item 3".
  std::string at(Count line) const;
  /// "a.csv (rows 1 to 20)" for each of several files, given how many rows it has.
  std::vector<std::string> spans(const std::vector<Count>& rows) const;

  /// What the lines are called: the items of a JSON list, and the rows of a sheet, are read as lines.
  std::string_view unit = "line";
  /// Empty for a log of one file.
  std::vector<File> files;
};

}  // namespace satbo::log
