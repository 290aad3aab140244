#include <fmt/core.h>

#include "audit/findings/priors.hpp"
#include "audit/history/proposal.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

std::vector<Proposal> replays(Past& past, const std::optional<Ledger>& ledger) {
  constexpr std::int64_t kSecondsLater = 3600;
  std::vector<Proposal> proposals;
  for (const std::size_t reference : past.cast().references) {
    const rules::Expr field = past.field(reference);
    const rules::Expr copies = past.column(window_of(rules::Aggregate::Count, rules::truth(true), {field}));
    const rules::Rule patch{rule_name(field->name + " unique"), where_present(past, reference),
                            compare(rules::Op::Equal, copies, rules::Number(1))};
    // With a ledger, only an account's last row can be sent again as it was.
    std::vector<Sequel> sequels =
        repeat_last_rows(past, ledger ? ledger->entity : reference, 1, kSecondsLater, ledger, {reference});
    for (Sequel& sequel : sequels) sequel.real = {sequel.real.back()};
    proposals.push_back(
        {.topic = Topic::Replay,
         .fields = {reference},
         .belief = priors::kUniqueReference,
         .title = field->name + " must be unique",
         .summary = fmt::format("A transaction can be sent again with the same {}, and no rule notices.",
                                field->name),
         .evidence = fmt::format(
             "It doesn't repeat in {}.",
             count_of(count_both(past.honest(), past.table().matches(present(field))), "accepted row")),
         .patches = {patch},
         .forerunners = {patch},
         .counter = copies,
         .counter_name = "copies",
         .sequels = std::move(sequels)});
  }
  return proposals;
}

}  // namespace satbo::audit
