#pragma once

#include <optional>
#include <vector>

#include "audit/history/past.hpp"

namespace satbo::audit {

/// Each account's rows, cut into stretches of time that each make one piece of evidence.
class Spells {
 public:
  /// `histories` are the accounts' rows in order of time.
  Spells(const Past& past, const std::vector<std::vector<std::size_t>>& histories, const Period& period);

  /// The highest value in each spell, among those rows. With `once_each`, an account gives no peak twice.
  std::vector<double> peaks(const std::vector<double>& values, const log::Bitmap& rows, bool once_each) const;

 private:
  const std::vector<std::vector<std::size_t>>& histories_;
  /// For each row; NaN where it has no time.
  std::vector<double> spell_of_;
};

/// A level that many accounts' counters come up to and hardly any passes, as at a limit enforced elsewhere.
struct Wall {
  double top;
  /// The peaks just below it, and those that would lie beyond it if they thinned out as before.
  double reaching;
  double missed;
};

/// `peaks` has the highest value of a counter for each account and period.
std::optional<Wall> find_wall(std::vector<double> peaks, bool is_a_count);

/// Whether other peaks, such as those of single payments, keep to it too.
bool holds_back(const Wall& wall, const std::vector<double>& peaks);

}  // namespace satbo::audit
