#include "audit/findings/lead.hpp"

namespace satbo::audit {

std::string_view name_of(Topic topic) {
  switch (topic) {
    case Topic::Identity: return "identity";
    case Topic::RateLimit: return "rate-limit";
    case Topic::Order: return "order";
    case Topic::SameSign: return "same-sign";
    case Topic::Override: return "override";
    case Topic::SplitPayments: return "split-payments";
    case Topic::Replay: return "replay";
    case Topic::CounterEvasion: return "counter-evasion";
    case Topic::Ledger: return "broken-ledger";
    case Topic::Lookup: return "lookup";
    case Topic::Bands: return "bands";
    case Topic::Presence: return "presence";
    case Topic::Limit: return "limit";
    case Topic::Combination: return "combination";
    case Topic::UnusedValue: return "unused-value";
    case Topic::Cap: return "cap";
    case Topic::Sign: return "sign";
    case Topic::Required: return "required";
    case Topic::Vocabulary: return "value-list";
  }
  return {};
}

std::set<std::size_t> Lead::fields() const {
  std::set<std::size_t> all;
  for (const Hole& hole : holes) all.merge(hole.fields());
  return all;
}

}  // namespace satbo::audit
