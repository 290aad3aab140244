// Comparisons, with what collations and enums do to them.
#include <algorithm>

#include "base/text.hpp"
#include "importers/sql/interpreter.hpp"
#include "rules/evaluator.hpp"
#include "rules/limits.hpp"

namespace satbo::sql {

using rules::Expr;
using rules::Op;
using rules::Type;

namespace {

bool is_fixed(const Operand& value) {
  return value.expr->op == Op::Literal;
}

/// A label's place in its enum, from 1.
Operand ordinal(const Operand& value, const std::vector<std::string>& labels) {
  if (value.type() != Type::Text) return value;
  std::vector<Expr> tests;
  std::vector<Operand> places;
  for (const std::string& label : labels) {
    tests.push_back(fold_constants(compare(Op::Equal, value.expr, rules::Value(label))));
    places.push_back(whole(static_cast<int>(tests.size())));
  }
  places.push_back(constant_operand({}, Type::Null));
  return chosen(tests, places);
}

}  // namespace

/// Of two that are as strong, SQLite takes the first. The others take the stricter.
Collation Interpreter::collation_among(const std::vector<Operand>& values) const {
  const auto strength = [&](const Operand& value) {
    const Collation& each = value.collation;
    return std::tuple(each.source, !sqlite() && each.by_code_point, !sqlite() && !each.ignores_case);
  };
  const Collation strongest = std::ranges::max(values, {}, strength).collation;
  return strongest.source == Collation::Source::Default ? scope_.collation : strongest;
}

void Interpreter::note_folding(const Collation& collation) {
  if (collation.ignores_accents) {
    caveats_.insert("ignores case and accents, and the rule only the case of ASCII letters");
  } else if (!sqlite()) {
    caveats_.insert("ignores case, which the rule does for ASCII letters only");
  }
}

Expr Interpreter::compared(Op op, std::vector<Operand> values, const Syntax& place) {
  if (values.size() < 2) return rules::truth(false);
  const bool orders = op != Op::Equal && op != Op::NotEqual && op != Op::In;
  const auto labelled =
      std::ranges::find_if(values, [](const Operand& value) { return value.labels != nullptr; });
  if (labelled != values.end() && (orders || mysql()))
    return compared_labels(op, values, *labelled->labels, place);
  values = unified(std::move(values), place);
  const auto has = [&](Type type) { return std::ranges::count(values, type, &Operand::type) > 0; };
  // As text, a day sorts before its own midnight.
  const Op by_timestamp = values[0].type() == Type::Timestamp ? op : rules::mirrored(op);
  if (sqlite() && has(Type::Date) && has(Type::Timestamp) && by_timestamp != Op::GreaterEqual &&
      by_timestamp != Op::Less) {
    throw Untranslatable{place.offset,
                         "SQLite compares a date with a timestamp as text; write the time of day too"};
  }
  std::vector<Expr> args;
  args.reserve(values.size());
  for (const Operand& value : values) args.push_back(value.expr);
  if (!has(Type::Text)) return make(op, Type::Boolean, std::move(args));

  const Collation collation = collation_among(values);
  if (orders && !collation.by_code_point) {
    const char* remedy = mysql() ? "utf8mb4_bin" : microsoft() ? "Latin1_General_BIN2" : "\"C\"";
    throw Untranslatable{
        place.offset,
        std::string("the order of text depends on the database's language; add COLLATE ") + remedy};
  }
  const bool may_have_letters = orders || std::any_of(args.begin() + 1, args.end(), can_hold_letters);
  if (collation.ignores_case && may_have_letters && can_hold_letters(args[0])) {
    note_folding(collation);
    for (Expr& arg : args) arg = lowered(arg);
  }
  for (std::size_t i = 0; collation.ignores_trailing_spaces && i < args.size(); ++i)
    args[i] = unpadded(args[i]);
  return make(op, Type::Boolean, std::move(args));
}

/// Some functions that rules lack can still be compared with the right constants.
std::vector<Operand> Interpreter::compared_operands(const Syntax& call) {
  const Syntax& first = call.args[0];
  const auto all_others = [&](const auto& test) {
    return std::all_of(call.args.begin() + 1, call.args.end(), test);
  };
  const std::size_t digits = call.args.back().text.size();
  std::optional<Operand> subject;
  if (all_others([](const Syntax& other) {
        return other.kind == Syntax::Kind::Number && (other.text == "0" || other.text == "1");
      })) {
    subject = rough_position(first);
  } else if (sqlite() && all_others([&](const Syntax& other) {
               return other.kind == Syntax::Kind::Text && other.text.size() == digits &&
                      other.text.find_first_not_of("0123456789") == std::string::npos;
             })) {
    subject = formatted_number(first, digits);
  }
  if (!subject) return operands(call);
  std::vector<Operand> values{*subject};
  for (std::size_t i = 1; i < call.args.size(); ++i) values.push_back(as(call.args[i], Type::Number));
  return values;
}

/// PostgreSQL orders an enum by its labels' places, and MySQL compares those with a number. Against
/// constants, any comparison comes down to a list of labels.
Expr Interpreter::compared_labels(Op op, std::vector<Operand> values, const std::vector<std::string>& labels,
                                  const Syntax& place) {
  const bool by_place = !mysql() || std::ranges::count(values, Type::Number, &Operand::type) > 0;
  const auto plainly = [&](std::vector<Operand> sides) {
    for (Operand& side : sides) {
      side.labels = nullptr;
      if (by_place) side = ordinal(side, labels);
    }
    return compared(op, std::move(sides), place);
  };
  const auto open = std::ranges::find_if_not(values, is_fixed);
  const bool has_null = std::ranges::count(values, Type::Null, &Operand::type) > 0;
  if (std::ranges::count_if(values, is_fixed) + 1 != std::ssize(values) || open->labels == nullptr ||
      has_null)
    return plainly(values);
  const Expr subject = open->expr;
  const std::set<std::string> caveats = caveats_;
  std::vector<rules::Value> passing;
  for (const std::string& label : labels) {
    open->expr = rules::literal(label, Type::Text);
    steps_ += values.size();
    if (steps_ > rules::kMaxNodes)
      throw Untranslatable{place.offset, "its exact meaning takes too many terms to write"};
    if (is_constant(fold_constants(plainly(values)), true)) passing.emplace_back(label);
  }
  const auto is_ascii = [](const std::string& label) { return character_count(label) == label.size(); };
  if (std::ranges::all_of(labels, is_ascii)) caveats_ = caveats;
  return passing.empty() ? compare(Op::NotEqual, subject, subject) : one_of(subject, passing);
}

/// `x = ANY (ARRAY[...])`, which is how PostgreSQL prints IN.
Expr Interpreter::quantified(const Syntax& call) {
  const Syntax& test = call.args[0];
  const Syntax* array = &call.args[1];
  while (array->is_call("CAST") && array->type.is_array) array = array->args.data();
  std::vector<Syntax> items = array->args;
  const std::string& text = array->text;
  if (array->kind == Syntax::Kind::Text && text.size() > 2 && text[0] == '{' &&
      text.find_first_of("\"\\{", 1) == text.npos) {
    for (std::size_t at = 1, end = 0; (end = text.find_first_of(",}", at)) != text.npos; at = end + 1) {
      const std::string item(trim(text.substr(at, end - at)));
      items.push_back(to_upper(item) == "NULL" ? Syntax{.text = "NULL"}
                                               : Syntax{Syntax::Kind::Text, item, {}, {}, array->offset});
    }
  } else if (!array->is_call("ARRAY") || test.args.size() != 1) {
    throw Untranslatable{array->offset, "ANY and ALL are understood only over a list"};
  }
  const bool any = call.text == "ANY";
  if (test.args.size() == 1 && test.text == (any ? "=" : "<>")) {
    items.insert(items.begin(), test.args[0]);
    const Expr member = compared(Op::In, operands({.args = std::move(items)}), call);
    return any ? member : negate(member);
  }
  std::vector<Expr> parts;
  for (const Syntax& item : items) {
    Syntax each = test;
    each.args.push_back(item);
    parts.push_back(as(each, Type::Boolean).expr);
  }
  return any ? rules::any_of(parts) : rules::all_of(parts);
}

}  // namespace satbo::sql
