// IN, over constants or a long LIST.
#include <algorithm>

#include "rules/build.hpp"
#include "rules/value_list.hpp"
#include "sql/translator.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;
using rules::Value;

/// In ClickHouse, never NULL.
Fragment Translator::membership(const Expr& in) const {
  const Expr& subject = in->args[0];
  if (in->list && in->list->values().empty()) {
    // Like any IN, it is NULL where the value is.
    return when(compare(in->negated ? Op::Equal : Op::NotEqual, subject, subject));
  }
  std::vector<Value> constants;
  for (std::size_t i = 1; i < in->args.size(); ++i) constants.push_back(in->args[i]->value);
  const bool can_list = std::ranges::none_of(constants, rules::is_null) && subject->op != Op::Literal &&
                        (subject->type == Type::Text || is_ordered(subject->type));
  if (const std::optional<Fragment> found =
          can_list ? listed(in, in->list ? in->list->values() : constants) : std::nullopt)
    return *found;
  if (in->list) refuse(in, "the value is too wide or too fine to look up in so long a list");
  return dialect() == Dialect::ClickHouse ? when(spelt_out(*in)) : plain(spelt_out(*in), Type::Boolean);
}

/// Nothing unless the subject and the values can be written in one unit.
std::optional<Fragment> Translator::listed(const Expr& in, const std::vector<Value>& values) const {
  const Expr& subject = in->args[0];
  const bool is_text = subject->type == Type::Text;
  std::optional<Fragment> tested = is_text ? plain(subject, Type::Text) : bare(subject, subject->type);
  std::string items;
  const auto add = [&](const std::string& item) { items.append(items.empty() ? "" : ", ").append(item); };
  for (auto value = values.begin(); tested && value != values.end(); ++value) {
    const std::optional<Fragment> item = is_text ? quote_text(dialect(), std::get<std::string>(*value))
                                                 : bare_constant(std::get<Number>(*value), subject->type);
    item ? add(item->text) : tested.reset();
  }
  if (!tested) {
    const Quantity units = quantity(subject);
    if (!units.top || units.bottom || units.factor == 0 || units.top->wide) return std::nullopt;
    items.clear();
    for (const Value& value : values) {
      const Number item =
          units.factor == 1 ? std::get<Number>(value) : std::get<Number>(value) / units.factor;
      const bool fits = dialect() == Dialect::PostgreSQL
                            ? item.scale().has_value()
                            : item.is_whole() && item.abs().to_double() < kInt64Bound;
      if (fits) add(item.to_string());  // The subject can equal no other.
    }
    if (items.empty()) return std::nullopt;
    tested = units.top->sql;
  }
  const char* sign = in->negated ? "NOT IN" : "IN";
  const Fragment list("(" + items + ")");
  if (dialect() != Dialect::ClickHouse) return test(*tested, sign, list);
  return chain({test(*tested, "IS NOT", {"NULL"}), test("assumeNotNull(" + tested->text + ")", sign, list)},
               "AND", Binding::And);
}

}  // namespace satbo::sql
