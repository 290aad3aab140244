#pragma once

#include "audit/survey/survey.hpp"
#include "audit/thresholds.hpp"

// Rows of one account repeat each other, so they are less evidence than as many strangers' rows. An account
// is any identifier that repeats.
namespace satbo::audit {

inline bool names_an_account(const Axis& axis, std::uint32_t id) {
  return id != 0 && axis.rows_of[id] < kShareOfAPlaceholder * static_cast<double>(axis.ids.size());
}

/// What to divide the evidence by when, within `all`, rows that are `met` stay out of `region`. It is 1
/// unless both go with the account; then it is the rows that an account has on the condition's smaller side.
/// The pattern's `own` fields are no accounts.
double clustering(const Survey& survey, const log::Bitmap& all, const log::Bitmap& met,
                  const log::Bitmap& region, const std::set<std::size_t>& own);

/// Whether the rows belong to a few dozen accounts in particular, whose habits a newcomer needn't share.
bool belong_to_few_accounts(const Survey& survey, const log::Bitmap& rows);

}  // namespace satbo::audit
