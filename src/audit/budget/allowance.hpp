#pragma once

#include <algorithm>

#include "audit/settings.hpp"
#include "log/log.hpp"

namespace satbo::audit {

/// What may still be asked of the log, and the time that is left to think.
class Allowance {
 public:
  Allowance(const log::Log& log, const Settings& settings)
      : log_(log), settings_(settings), thinking_(settings.time_limit_seconds), wall_(thinking_) {}

  /// Without limit for a file.
  std::size_t scans() const {
    return log_.is_remote() ? left_of(settings_.max_queries, log_.queries()) : SIZE_MAX;
  }

  /// The scans that the search may use. A budgeted method counts them as rounds, in a file too.
  std::size_t rounds() const {
    const std::size_t scans_left = are_free_ ? SIZE_MAX : scans();
    if (!is_budgeted_) return scans_left;
    return std::min({scans_left, left_of(static_cast<std::size_t>(settings_.rounds), rounds_used_),
                     log_.is_remote() ? SIZE_MAX : left_of(settings_.max_queries, rounds_used_)});
  }
  std::size_t rounds_used() const { return rounds_used_; }

  bool is_budgeted() const { return is_budgeted_; }
  void count_rounds() { is_budgeted_ = true; }
  /// The sample holds every row, so it answers in place of the log.
  void make_rounds_free() { are_free_ = true; }

  /// Asks one question. Waiting for the answer takes nothing from the time to think about it.
  template <class Question>
  auto ask(Question question) {
    return thinking_.without_counting(question);
  }
  template <class Question>
  auto ask_in_a_round(Question question) {
    ++rounds_used_;
    return ask(question);
  }

  const Deadline& deadline() const { return thinking_; }
  /// Whether it is too late for a question that the audit can do without. Here a database's time counts.
  bool is_late() const { return log_.is_remote() ? wall_.passed() : thinking_.passed(); }

 private:
  static std::size_t left_of(std::size_t all, std::size_t used) { return all - std::min(all, used); }

  const log::Log& log_;
  const Settings& settings_;
  Deadline thinking_;
  Deadline wall_;
  std::size_t rounds_used_ = 0;
  bool is_budgeted_ = false;
  bool are_free_ = false;
};

}  // namespace satbo::audit
