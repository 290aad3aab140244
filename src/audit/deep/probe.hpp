#pragma once

#include <vector>

#include "audit/holes/histogram_index.hpp"
#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// A region of a field that may be empty under some conjunction: a stretch of an amount's upper half, or one
/// value.
struct Aim {
  rules::Expr inside;
  /// True of the rows that could be moved there, and that no known hole accounts for. Others say nothing new.
  rules::Expr open;
  /// Of one value, its code; 0 for a stretch.
  Code code = 0;
};

/// A few for the field, from its commonest values or from the middle of its range to near the top.
std::vector<Aim> aims_for(const Survey& survey, const Axis& axis, const std::vector<Hole>& known);

/// Open rows, and how many of them are inside.
struct Split {
  double open = 0;
  double inside = 0;
};

/// What the rows under one conjunction are like.
struct Probe {
  Histogram histogram;
  /// By aim.
  std::vector<Split> own;
  /// Under each further condition too: narrowed[aim][condition]. Zero for those that read the field.
  std::vector<std::vector<Split>> narrowed;
};

/// Probes conjunctions for one field.
class Prober {
 public:
  Prober(const Survey& survey, const Axis& axis);

  std::vector<Probe> in_sample(const std::vector<Aim>& aims, const std::vector<Conjunction>& conjunctions,
                               std::size_t threads);
  /// In one scan.
  std::vector<Probe> in_log(const std::vector<Aim>& aims, const std::vector<Conjunction>& conjunctions,
                            log::Log& log) const;

 private:
  /// splits[code * aims + aim], for one dimension.
  using ByCode = std::vector<Split>;

  std::vector<log::Dimension> dimensions_with(const std::vector<Aim>& aims) const;
  void group_sample(const std::vector<Aim>& aims);
  Probe probe_groups(const Conjunction& conjunction, std::size_t aims) const;
  void add_dimension(std::size_t dimension, ByCode splits, Probe& probe) const;

  const Survey& survey_;
  const Axis& axis_;
  std::vector<std::size_t> beside_;
  /// By dimension: its conditions, and the codes at which each turns true and false in turn.
  std::vector<std::vector<std::pair<std::size_t, std::vector<std::size_t>>>> turns_;

  /// The sample, grouped by every dimension and then by these aims.
  std::vector<rules::Expr> grouped_for_;
  std::vector<std::vector<Code>> codes_;
  std::vector<std::uint32_t> sizes_;
  /// For each group, a place in outcomes_, which has the code of each aim.
  std::vector<std::uint16_t> outcome_of_;
  std::vector<std::vector<Code>> outcomes_;
};

std::vector<rules::Expr> conditions_in(const Conjunction& conjunction, const Catalogue& catalogue);

}  // namespace satbo::audit
