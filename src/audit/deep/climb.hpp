#pragma once

#include <map>

#include "audit/deep/guide.hpp"
#include "audit/deep/probe.hpp"

namespace satbo::audit {

/// A conjunction under which an aim is empty, and each condition of which is needed for that.
struct DeepHole {
  Conjunction conjunction;
  /// Nothing where the evidence is only enough to ask the whole log, or where the traffic merely thins out.
  std::optional<Hole> hole;
};

/// What must be probed to judge it: the conjunction, and then itself without each condition in turn.
std::vector<Conjunction> with_its_parts(const Conjunction& conjunction);

/// The search of one field, over one body of rows: the sample, or the log.
///
/// Rows that are missing from a region under a conjunction are missing under every part of it too, as a
/// shortfall that is ever plainer the more of its conditions the part has. So the search narrows the
/// conjunctions that fall shortest, until one is empty.
class Climb {
 public:
  Climb(const Survey& survey, const Axis& axis, std::vector<Aim> aims, std::unique_ptr<Guide> guide,
        const Settings& settings);

  /// They leave out the rows of the holes so far.
  const std::vector<Aim>& aims() const { return aims_; }
  /// To be probed next, whatever the guide says.
  void insist_on(const Conjunction& conjunction);

  /// What to probe: all that is insisted on, and up to `most` more. The guide's choices end where all of them
  /// together hold `most_traffic` times the log's rows.
  /// It leaves out those of `too_short` conditions or fewer.
  std::vector<Conjunction> next(std::size_t most, double most_traffic, std::size_t too_short = 0);
  void take_in(const std::vector<Conjunction>& conjunctions, const std::vector<Probe>& probes);
  /// Takes the empty conjunctions that can be judged by now, without waiting for wider ones.
  void conclude() { judge_empty_ones(true); }

  const std::vector<DeepHole>& found() const { return found_; }
  /// The probed conjunctions from which the best steps lead, and that no hole explains.
  std::vector<Conjunction> most_promising(std::size_t most, double least_shortfall) const;

 private:
  struct Known {
    Histogram histogram;
    std::vector<Split> splits;
    /// The shortfall of its best step.
    double promise;
  };

  /// One more condition.
  struct Step {
    std::size_t condition = 0;
    std::size_t aim = 0;
    double surprise = 0;
  };

  struct Empty {
    Conjunction conjunction;
    std::size_t aim;
    double surprise;
  };

  std::optional<Conjunction> narrowed_by(const Conjunction& conjunction, std::size_t condition) const;
  double expected_inside(const Conjunction& conjunction, const Probe& probe, std::size_t aim,
                         std::size_t condition) const;
  std::vector<Step> steps_from(const Conjunction& conjunction, const Probe& probe);
  std::vector<Prospect> prospects_in(const Conjunction& conjunction, const Probe& probe);
  void note_if_empty(const Conjunction& conjunction, std::size_t aim, const Split& split);
  void judge_empty_ones(bool is_last_chance);
  std::optional<DeepHole> judge(const Empty& empty) const;
  log::Bitmap rows_of(const Conjunction& conjunction) const;
  bool is_explained(const Conjunction& conjunction) const;

  const Survey& survey_;
  const std::vector<Condition>& all_;
  const Axis& axis_;
  std::vector<Aim> aims_;
  std::unique_ptr<Guide> guide_;
  const Settings& settings_;
  /// The probe under no condition.
  Probe root_;
  std::map<Conjunction, Known> known_;
  std::vector<Conjunction> insisted_{{}};
  std::vector<Empty> empty_;
  std::vector<DeepHole> found_;
};

}  // namespace satbo::audit
