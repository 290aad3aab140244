#include "bench/worlds/accounts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/random.hpp"
#include "rules/calendar.hpp"

namespace satbo::bench {
namespace {

using LimitKind = HistoryLimit::Kind;
constexpr std::int64_t kWorldDay = rules::kSecondsPerDay;

struct AccountPayment {
  std::int64_t time;
  std::size_t account;
  std::size_t place;
  std::int64_t cents;
  std::uint64_t reference;
};

/// Worked out here, and not by a window, so that the worlds don't rest on what they measure.
bool keeps_to(const HistoryLimit& limit, const std::vector<AccountPayment>& earlier,
              const AccountPayment& next) {
  std::int64_t cents = next.cents;
  std::int64_t count = 1;
  std::set<std::size_t> places{next.place};
  const std::int64_t since =
      limit.seconds == 0 ? next.time / kWorldDay * kWorldDay : next.time - limit.seconds;
  for (const AccountPayment& payment : earlier) {
    if (limit.kind == LimitKind::UniqueReference && payment.reference == next.reference) return false;
    if (payment.time < since) continue;
    cents += payment.cents;
    ++count;
    places.insert(payment.place);
  }
  if (limit.kind == LimitKind::Sum) return cents <= 100 * limit.most;
  return limit.kind == LimitKind::UniqueReference ||
         (limit.kind == LimitKind::Count ? count : std::ssize(places)) <= limit.most;
}

std::vector<AccountPayment> attempts_in(const AccountWorld& world, std::size_t count, Random& random) {
  constexpr std::int64_t kFirstDay = 20'089;
  constexpr std::int64_t kDays = 60;
  constexpr double kSentTwice = 0.01;
  std::vector<AccountPayment> attempts;
  while (attempts.size() < count) {
    AccountPayment payment{kWorldDay * kFirstDay + random.between(0, kDays * kWorldDay),
                           random.below(world.accounts)};
    do {
      if (payment.cents == 0 || !random.chance(kSentTwice)) {
        if (payment.cents == 0 || random.chance(0.6)) payment.place = random.below(world.places);
        do
          payment.cents =
              100 + static_cast<std::int64_t>(100 * world.typical * std::exp(0.9 * random.normal()));
        while (payment.cents > 100 * world.cap);
        payment.reference = random.next() >> 16;
      }
      attempts.push_back(payment);
      payment.time += 1 + static_cast<std::int64_t>(-world.pause * std::log(1 - random.uniform()));
    } while (random.chance(world.follow_up));
  }
  std::ranges::stable_sort(attempts, {}, &AccountPayment::time);
  return attempts;
}

}  // namespace

std::string AccountWorld::rule(std::size_t limit) const {
  const auto& [kind, seconds, most] = limits[limit];
  if (kind == LimitKind::UniqueReference)
    return fmt::format("RULE once: COUNT(*) OVER (PARTITION BY {} ORDER BY id) = 1\n", reference);
  const std::string call = kind == LimitKind::Sum     ? "SUM(" + amount + ")"
                           : kind == LimitKind::Count ? "COUNT(*)"
                                                      : "COUNT(DISTINCT " + place + ")";
  const std::string frame =
      seconds == 0 ? fmt::format(", DATE_TRUNC('day', {0}) ORDER BY {0}", time)
                   : fmt::format(" ORDER BY {} RANGE INTERVAL '{} seconds' PRECEDING", time, seconds);
  return fmt::format("FIELD counter{0} AS {1} OVER (PARTITION BY {2}{3})\nRULE limit{0}: counter{0} <= {4}\n",
                     limit, call, account, frame, most);
}

std::string AccountWorld::rules_without(std::optional<std::size_t> limit) const {
  std::string text = fmt::format("RULE positive: {0} > 0\nRULE cap: {0} <= {1}\n", amount, cap);
  for (std::size_t i = 0; i < limits.size(); ++i) text += i == limit ? "" : rule(i);
  return text;
}

std::string AccountWorld::traffic(std::size_t attempts, std::uint64_t seed,
                                  std::optional<std::size_t> lifted) const {
  Random random(seed);
  std::vector<std::vector<AccountPayment>> histories(accounts);
  std::string csv = fmt::format("id,{},{},{},{},{}\n", time, account, place, reference, amount);
  std::size_t id = 0;
  for (const AccountPayment& payment : attempts_in(*this, attempts, random)) {
    std::vector<AccountPayment>& history = histories[payment.account];
    bool passes = history.empty() || history.back().time < payment.time;
    for (std::size_t i = 0; i < limits.size(); ++i)
      passes = passes && (i == lifted || keeps_to(limits[i], history, payment));
    if (!passes) continue;
    history.push_back(payment);
    csv += fmt::format("{},{},A{:05},P{:03},{:012X}R,{}.{:02}\n", ++id, rules::format_timestamp(payment.time),
                       payment.account, payment.place, payment.reference, payment.cents / 100,
                       payment.cents % 100);
  }
  return csv;
}

std::vector<AccountWorld> account_worlds() {
  using enum HistoryLimit::Kind;
  constexpr std::int64_t kHour = 3600;
  return {
      {"cards",
       "paid_at",
       "card",
       "merchant",
       "auth_ref",
       "amount",
       900,
       60,
       120,
       800,
       0.7,
       900,
       {{Sum, kWorldDay, 1500}, {Count, kHour, 5}, {UniqueReference}}},
      {"transfers",
       "sent_at",
       "account",
       "payee_bank",
       "reference",
       "value",
       600,
       25,
       700,
       5000,
       0.65,
       3000,
       {{Sum, 0, 7500}, {DistinctPlaces, kWorldDay, 4}, {UniqueReference}}},
      {"wallets",
       "time",
       "wallet",
       "country",
       "nonce",
       "total",
       1200,
       40,
       15,
       200,
       0.8,
       240,
       {{Count, kHour, 8}, {DistinctPlaces, 0, 5}, {UniqueReference}}},
      {"nameless",
       "c2",
       "c3",
       "c4",
       "c5",
       "c6",
       500,
       20,
       60,
       400,
       0.7,
       1200,
       {{Sum, kWorldDay, 650}, {Count, kHour, 4}, {DistinctPlaces, kWorldDay, 5}, {UniqueReference}}},
  };
}

}  // namespace satbo::bench
