#pragma once

#include <map>
#include <vector>

#include "audit/holes/hole.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// For each class of a field, the rows of the sample that could be moved into it in some way without tripping
/// a rule, and that no finding accounts for yet.
class MovableRows {
 public:
  MovableRows(const Survey& survey, const Axis& axis);

  /// The rows that could be moved well into the region. A sliver just below a rule's limit doesn't count.
  log::Bitmap into(const Region& region) const;

  /// Splits codes into sets that have the same open rows.
  std::map<const log::Bitmap*, std::vector<Code>> partition(const std::vector<Code>& codes) const;

  void account_for(const std::vector<Code>& codes, const log::Bitmap& rows);

 private:
  const Sample& sample_;
  const Axis& axis_;
  std::vector<log::Bitmap> distinct_;
  /// For each code, a place in distinct_.
  std::vector<std::size_t> open_;

  std::size_t intern(log::Bitmap rows);
};

}  // namespace satbo::audit
