#pragma once

#include <string>
#include <vector>

#include "audit/gap.hpp"

// Kinds, names and sentences for what was found.
namespace satbo::audit {

Kind kind_of(const Hole& hole, const Axis& axis, bool steers_around_a_limit);
bool is_shallow(const Hole& hole, const Axis& axis);

/// ASCII letters and digits, with an underscore for each stretch of anything else.
std::string rule_name(std::string_view text);

/// The rule that closes the whole hole, under a name that says what it does.
rules::Rule patch_for(const Hole& hole, const rules::Schema& schema);

/// Hands out names that no statement of the file has, nor any handed out before.
class RuleNames {
 public:
  explicit RuleNames(const rules::RuleSet& set);

  /// The name itself, or with a number.
  std::string claim(const std::string& name);

 private:
  std::set<std::string> taken_;
};

/// One sentence on what can be done unnoticed.
std::string describe(const Gap& gap, const rules::Schema& schema);

/// One sentence on why the log makes that suspect. It quotes no cell unless `nearest` is given.
std::string describe_evidence(const Hole& hole, Count precedents, const std::optional<rules::Value>& nearest,
                              const rules::Schema& schema);

}  // namespace satbo::audit
