#pragma once

#include <optional>
#include <string>
#include <vector>

#include "audit/findings/lead.hpp"
#include "audit/history/past.hpp"

namespace satbo::audit {

/// Made-up transactions that follow an account's real ones.
struct Sequel {
  /// The last real ones, as rows of the past. The made-up ones are copies of the very last.
  std::vector<std::size_t> real;
  std::vector<rules::Row> sent;
};

/// Something that the log's histories keep to, and ways to try whether the rules enforce it.
struct Proposal {
  Topic topic;
  /// The one that an attacker uses first.
  std::vector<std::size_t> fields;
  double belief = 0;
  std::string title;
  std::string summary;
  std::string evidence;
  std::vector<rules::Rule> patches;
  /// The same as learnt from the earlier rows; none if those don't show it.
  std::vector<rules::Rule> forerunners;
  /// The window to show beside the example, and what to call it.
  rules::Expr counter;
  std::string counter_name;
  /// Each for another account, so that they don't disturb one another.
  std::vector<Sequel> sequels;
};

/// How a balance follows from the one before.
struct Ledger {
  std::size_t entity;
  /// `balance = LAG(previous) + movement`, where `previous` is the balance too, or a closing balance.
  std::size_t balance;
  std::size_t previous;
  rules::Expr movement;
  std::vector<rules::SortKey> order;
  log::Count steps = 0;
};

std::optional<Ledger> find_ledger(const Past& past);

/// Some accounts' last rows, those with the largest amounts first, each followed by `copies` of it.
/// `apart` is the seconds between them. They keep to the ledger, and to the identifiers that are `kept`.
/// With a `scope`, only the rows that meet it are looked at.
std::vector<Sequel> repeat_last_rows(Past& past, std::size_t key, std::size_t copies, std::int64_t apart,
                                     const std::optional<Ledger>& ledger,
                                     const std::set<std::size_t>& kept = {},
                                     const rules::Expr& scope = nullptr);

std::vector<Proposal> split_payments(Past& past, const std::optional<Ledger>& ledger);
std::vector<Proposal> replays(Past& past, const std::optional<Ledger>& ledger);
std::vector<Proposal> counter_evasions(Past& past, const std::optional<Ledger>& ledger);
Proposal broken_ledger(Past& past, const Ledger& ledger);

/// True where the field has a value; TRUE if every row has.
rules::Expr where_present(const Past& past, std::size_t field);

}  // namespace satbo::audit
