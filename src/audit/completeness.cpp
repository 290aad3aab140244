#include "audit/completeness.hpp"

#include <fmt/core.h>

#include <vector>

#include "base/text.hpp"

namespace satbo::audit {

void Completeness::add(const Completeness& more) {
  out_of_time = out_of_time || more.out_of_time;
  conditions_narrowed = conditions_narrowed || more.conditions_narrowed;
  relations_narrowed = relations_narrowed || more.relations_narrowed;
  budgeted = budgeted || more.budgeted;
  unasked += more.unasked;
  unreplayed += more.unreplayed;
}

bool Completeness::is_whole() const {
  return !out_of_time && !conditions_narrowed && !relations_narrowed && !budgeted &&
         unasked + unreplayed == 0;
}

std::string Completeness::caveat() const {
  std::vector<std::string> sentences;
  if (out_of_time) sentences.emplace_back("The time limit ended the search, so there may be other gaps.");
  if (budgeted) {
    sentences.emplace_back(
        "This method combines conditions only where the counts or the sample suggest it, so there may be "
        "other gaps.");
  } else if (conditions_narrowed || relations_narrowed) {
    sentences.push_back(fmt::format("The log offers too many {} to try them all; the likeliest were tried.",
                                    !relations_narrowed   ? "conditions"
                                    : conditions_narrowed ? "conditions and relations"
                                                          : "relations"));
  }
  if (unasked > 0)
    sentences.push_back(fmt::format("It stopped with {} unasked.", count_of(unasked, "candidate")));
  if (unreplayed > 0)
    sentences.push_back(fmt::format("No row could be fetched to replay {}, left out for that reason.",
                                    count_of(unreplayed, "gap")));
  return join(sentences, " ");
}

}  // namespace satbo::audit
