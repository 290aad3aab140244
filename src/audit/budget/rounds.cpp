#include "audit/budget/rounds.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>

#include "audit/budget/proposer.hpp"
#include "audit/hole_search.hpp"
#include "audit/proof/draft.hpp"
#include "rules/build.hpp"
#include "satbo/error.hpp"

namespace satbo::audit {

using rules::all_of;
using rules::Expr;

namespace {

struct Question {
  enum class State { Open, Asking, Confirmed, Refuted, Pruned };

  Gap gap;
  State state = State::Open;
};
using State = Question::State;

struct Inquiry {
  /// The widest first, as far as the sample can tell.
  std::vector<Question*> questions;
  std::optional<Proposer> proposer;
  /// This round's solutions, as places in `questions`.
  std::vector<std::vector<std::size_t>> solutions;
};

/// The conditions that imply no other on their dimension. No precondition covers more than the widest of
/// them.
std::vector<const Condition*> widest_conditions(const Catalogue& catalogue) {
  std::vector<const Condition*> widest;
  for (const Condition& condition : catalogue.conditions) {
    const bool is_within_another = std::ranges::any_of(catalogue.conditions, [&](const Condition& other) {
      return other.dimension == condition.dimension &&
             std::equal(condition.codes.begin(), condition.codes.end(), other.codes.begin(),
                        std::less_equal()) &&
             other.codes != condition.codes;
    });
    if (!is_within_another) widest.push_back(&condition);
  }
  return widest;
}

class Rounds {
 public:
  Rounds(Survey& survey, log::Log& log, Provers& provers, const Settings& settings, const Deadline& deadline,
         const Notices& notices, Report& report)
      : survey_(survey),
        log_(log),
        provers_(provers),
        settings_(settings),
        deadline_(deadline),
        notices_(notices),
        report_(report),
        adaptive_(report.method == "adaptive"),
        widest_(widest_conditions(survey.catalogue)) {}

  std::vector<Hole> run() {
    if (scans_left() == 0)
      throw InputError("--max-queries leaves no scan for counting gaps; allow at least 4");
    nominate();
    for (; round_ < settings_.rounds && scans_left() > 0 && (round_ == 0 || !deadline_.passed()); ++round_) {
      if (count_of_state(State::Open) == 0 && !learn_from_refutations()) break;
      notices_.progress(fmt::format("Round {} of {}", round_ + 1, settings_.rounds));
      play_round();
    }
    finish();
    return std::move(holes_);
  }

 private:
  std::size_t scans_left() const {
    // A table that was fetched whole costs nothing more. For a file, each round counts as a scan.
    if (survey_.is_complete && log_.queries() > 0) return SIZE_MAX;
    return settings_.max_queries -
           std::min(settings_.max_queries, log_.queries() > 0 ? log_.queries() : report_.queries);
  }

  std::size_t count_of_state(State state) const {
    std::size_t count = 0;
    for (const auto& [field, inquiry] : inquiries_)
      count += static_cast<std::size_t>(std::ranges::count(inquiry.questions, state, &Question::state));
    return count;
  }

  void nominate() {
    HoleSearch search = find_holes(survey_, survey_.sample_groups(), settings_, deadline_, notices_);
    holes_ = std::move(search.holes);
    report_.completeness.add(search.completeness);
    inquiries_.clear();
    Drafts drafts = draft_gaps(survey_, holes_, provers_, settings_, deadline_);
    report_.has_more_gaps = drafts.has_more;
    for (Gap& gap : drafts.gaps) {
      const auto known = std::ranges::find_if(all_, [&](const Question& question) {
        return question.gap.field() == gap.field() &&
               same(violation(question.gap.patch), violation(gap.patch));
      });
      Inquiry& inquiry = inquiries_[gap.field()];
      inquiry.questions.push_back(known == all_.end() ? &all_.emplace_back(Question{std::move(gap)})
                                                      : &*known);
    }
  }

  /// Fetches rows that refuted a guess, so that the next guesses step over them.
  bool learn_from_refutations() {
    if (refutations_.empty() || scans_left() < 2 || survey_.is_complete) return false;
    survey_.add_to_sample(log_, any_of(refutations_), refuting_rows_);
    refutations_.clear();
    refuting_rows_ = 0;
    nominate();
    return count_of_state(State::Open) > 0;
  }

  /// A conjunction covers no more rows than any one of its conditions.
  Count upper_bound(const Gap& gap) const {
    Count bound = survey_.profile.rows;
    for (const Expr& condition : gap.hole.conditions) {
      if (const auto found = singles_.find(condition); found != singles_.end())
        bound = std::min(bound, found->second);
    }
    return bound;
  }

  void prune(Inquiry& inquiry) const {
    std::vector<Count> confirmed;
    for (const Question* question : inquiry.questions) {
      if (question->state == State::Confirmed && !question->gap.shallow)
        confirmed.push_back(question->gap.covered);
    }
    std::ranges::sort(confirmed, std::greater());
    const Count to_beat = confirmed.size() < settings_.top ? 0 : confirmed[settings_.top - 1];
    for (Question* question : inquiry.questions) {
      const Count bound = upper_bound(question->gap);
      if (question->state == State::Open &&
          (bound < to_beat || report_.share(bound) < settings_.min_coverage))
        question->state = State::Pruned;
    }
  }

  void choose(std::size_t field, Inquiry& inquiry, std::vector<Question*>& chosen) const {
    if (adaptive_) prune(inquiry);
    if (std::ranges::count(inquiry.questions, State::Open, &Question::state) == 0) return;
    if (!inquiry.proposer) {
      std::vector<const Gap*> drafts;
      for (const Question* question : inquiry.questions) drafts.push_back(&question->gap);
      inquiry.proposer.emplace(
          survey_.rules, field, drafts,
          OptimizerOptions{report_.method, settings_.rounds - round_, settings_.batch, settings_.seed});
    }
    int room = settings_.batch;
    const auto take = [&](Question* question) {
      if (question->state != State::Open || room == 0) return false;
      question->state = State::Asking;
      chosen.push_back(question);
      --room;
      return true;
    };
    inquiry.solutions = inquiry.proposer->ask();
    for (const std::vector<std::size_t>& places : inquiry.solutions) {
      std::ranges::find_if(places, [&](std::size_t place) { return take(inquiry.questions[place]); });
    }
    // Solutions that shrink to nothing new leave room, which goes to the widest questions still open.
    if (adaptive_) std::ranges::for_each(inquiry.questions, take);
  }

  /// The single conditions that bound a field or a candidate, and aren't counted yet. Each slows the scan.
  std::vector<Expr> wanted_singles() const {
    std::vector<Expr> wanted;
    const auto want = [&](const Expr& condition) {
      const auto is_it = [&](const Expr& other) { return same(condition, other); };
      if (!singles_.contains(condition) && std::ranges::none_of(wanted, is_it)) wanted.push_back(condition);
    };
    for (const Condition* condition : widest_) want(condition->expr);
    for (const Question& question : all_) std::ranges::for_each(question.gap.hole.conditions, want);
    return wanted;
  }

  void ask(const std::vector<Question*>& chosen) {
    std::vector<Expr> conditions;
    for (const Question* question : chosen)
      std::ranges::copy(questions_for(question->gap, survey_), std::back_inserter(conditions));
    const std::vector<Expr> singles = wanted_singles();
    const std::size_t first_single = conditions.size();
    for (const Expr& condition : singles) conditions.push_back(all_of({survey_.accepted, condition}));
    const std::vector<Count> answers =
        (survey_.is_complete ? *survey_.sample.table() : log_).count(conditions);
    ++report_.queries;
    for (std::size_t i = first_single; i < answers.size(); ++i)
      singles_[singles[i - first_single]] = answers[i];
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      Gap& gap = chosen[i]->gap;
      const bool stands =
          settle(gap, &answers[i * kQuestionsPerGap]) && is_unprecedented(gap, settings_.tolerance);
      chosen[i]->state = stands ? State::Confirmed : State::Refuted;
      if (stands || gap.precedents == 0) continue;
      refutations_.push_back(precedent_of(gap.hole, survey_.rules.schema));
      refuting_rows_ += gap.precedents;
    }
  }

  void play_round() {
    std::vector<Question*> chosen;
    for (auto& [field, inquiry] : inquiries_) choose(field, inquiry, chosen);
    if (!chosen.empty()) ask(chosen);
    for (auto& [field, inquiry] : inquiries_) {
      std::vector<double> values;
      for (const std::vector<std::size_t>& places : std::exchange(inquiry.solutions, {})) {
        double& value = values.emplace_back(0);
        for (const std::size_t place : places) {
          const Question& question = *inquiry.questions[place];
          if (question.state == State::Confirmed)
            value = std::max(value, report_.share(question.gap.covered));
        }
      }
      if (!values.empty()) inquiry.proposer->tell(values);
    }
    Progress& progress = report_.rounds.emplace_back(Progress{0, 0});
    for (const Question& question : all_) {
      if (question.state != State::Confirmed) continue;
      progress.best = std::max(progress.best, question.gap.covered);
      if (!question.gap.shallow) progress.best_deep = std::max(progress.best_deep, question.gap.covered);
    }
    // Waiting for the optimiser to reach every open question would leave no rounds for better guesses.
    if (round_ % 3 == 2 && round_ + 1 < settings_.rounds) learn_from_refutations();
  }

  FieldBound bound_of(std::size_t field) {
    FieldBound bound{field, 0, 0};
    for (const Condition* condition : widest_) {
      const auto found = singles_.find(condition->expr);
      if (!condition->fields.contains(field))
        bound.upper = std::max(bound.upper, found == singles_.end() ? survey_.profile.rows : found->second);
    }
    for (const Question& question : all_) {
      if (question.gap.field() != field) continue;
      if (question.state == State::Confirmed) bound.best = std::max(bound.best, question.gap.covered);
      // A refuted bound on the whole log may yet have a looser successor.
      bound.upper = std::max(
          bound.upper, question.state == State::Confirmed ? question.gap.covered : upper_bound(question.gap));
    }
    return bound;
  }

  void finish() {
    for (const std::size_t field : report_.fields) report_.bounds.push_back(bound_of(field));
    report_.completeness.add(
        {.out_of_time = deadline_.passed(), .budgeted = true, .unasked = count_of_state(State::Open)});
    for (Question& question : all_) {
      if (question.state == State::Confirmed) report_.gaps.push_back(std::move(question.gap));
    }
  }

  Survey& survey_;
  log::Log& log_;
  Provers& provers_;
  const Settings& settings_;
  const Deadline& deadline_;
  const Notices& notices_;
  Report& report_;
  bool adaptive_;
  std::vector<const Condition*> widest_;
  int round_ = 0;
  std::vector<Hole> holes_;
  std::deque<Question> all_;
  std::map<std::size_t, Inquiry> inquiries_;
  std::unordered_map<Expr, Count, rules::ExprHash, rules::ExprEqual> singles_;
  std::vector<Expr> refutations_;
  Count refuting_rows_ = 0;
};

}  // namespace

std::vector<Hole> run_rounds(Survey& survey, log::Log& log, Provers& provers, const Settings& settings,
                             const Deadline& deadline, const Notices& notices, Report& report) {
  return Rounds(survey, log, provers, settings, deadline, notices, report).run();
}

}  // namespace satbo::audit
