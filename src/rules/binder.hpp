#pragma once

#include <optional>

#include "base/notices.hpp"
#include "rules/rule_set.hpp"

namespace satbo::rules {

/// Resolves names, types every node, and warns of conditions that rarely mean what their author thinks.
/// A mentioned field of type Null (an empty column) takes the type that its use suggests.
RuleSet bind_rules(const RuleFile& file, Schema schema, const Notices& notices = {});

/// Parses and binds one condition. `name` stands for its file in messages.
Expr bind_condition(const std::string& text, const Schema& schema, const std::string& name = "condition",
                    const Definitions& definitions = {});

/// For work without a log: on the declarations, and the other fields as their use suggests.
RuleSet bind_alone(const RuleFile& file, const Notices& notices = {});

/// The type in which two types compare, if there is one.
std::optional<Type> common_type(Type left, Type right);

/// Turns '2024-01-31' into a date where one is wanted, as SQL does. Anything else is left as it is.
Expr coerce_literal(const Expr& expr, Type wanted);

}  // namespace satbo::rules
