#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

// Generated traffic of accounts, which a system of its own holds to limits over time.
namespace satbo::bench {

struct HistoryLimit {
  enum class Kind { Sum, Count, DistinctPlaces, UniqueReference };

  Kind kind;
  /// 0 for the calendar day.
  std::int64_t seconds = 0;
  std::int64_t most = 1;
};

struct AccountWorld {
  std::string name;
  /// Its columns' names. The first column is always "id".
  std::string time;
  std::string account;
  std::string place;
  std::string reference;
  std::string amount;
  std::size_t accounts;
  std::size_t places;
  /// The typical payment, and the largest that a rule allows.
  double typical;
  std::int64_t cap;
  /// The chance that a payment is followed by another, and the mean seconds until then.
  double follow_up;
  double pause;
  std::vector<HistoryLimit> limits;

  /// The statement for that limit.
  std::string rule(std::size_t limit) const;
  /// All its rules but that one.
  std::string rules_without(std::optional<std::size_t> limit) const;
  /// As CSV. Attempts that break a limit are left out, except those that break only the `lifted` one.
  std::string traffic(std::size_t attempts, std::uint64_t seed, std::optional<std::size_t> lifted = {}) const;
};

std::vector<AccountWorld> account_worlds();

}  // namespace satbo::bench
