#pragma once

#include <cstddef>
#include <string>

namespace satbo::audit {

/// Each way in which a search can fall short of trying everything.
struct Completeness {
  /// The time limit, or one field's share of it, ran out. Finding nothing then means nothing.
  bool out_of_time = false;
  /// The log offers more conditions, or more choices of fields for relations, than were tried.
  bool conditions_narrowed = false;
  bool relations_narrowed = false;
  /// The log was grouped by some sets of fields, and not by all at once.
  bool budgeted = false;
  /// Candidates that were left for want of a scan: to count them, or to fetch a row to replay.
  std::size_t unasked = 0;
  std::size_t unreplayed = 0;

  void add(const Completeness& more);
  bool is_whole() const;
  /// Why it isn't, in sentences.
  std::string caveat() const;
};

}  // namespace satbo::audit
