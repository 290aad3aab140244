#include "support/random_rules.hpp"

#include <map>

#include "base/text.hpp"
#include "rules/binder.hpp"
#include "rules/inference.hpp"
#include "rules/parser.hpp"

namespace satbo::testing {

using rules::Type;

namespace {

const std::vector<std::string>& constants_of(Type type) {
  static const std::map<Type, std::vector<std::string>> kConstants{
      {Type::Number, {"0", "1", "-1", "2", "3", "10", "0.1", "0.2", "0.3", "-2.5", "2.5", "10.01", "9.99"}},
      {Type::Text, {"'a'", "'A'", "'b'", "'ab'", "'aB'", "'a%'", "'it''s'", "'a\\b'", "'é'", "'É'", "'a b'"}},
      {Type::Boolean, {"TRUE", "FALSE"}},
      {Type::Date, {"DATE '2024-01-31'", "DATE '2024-02-29'", "DATE '2024-03-01'", "DATE '2023-12-31'"}},
      {Type::Timestamp,
       {"TIMESTAMP '2024-01-31 00:00:00'", "TIMESTAMP '2024-02-29 23:59:59'",
        "TIMESTAMP '2024-03-01 00:00:00'", "TIMESTAMP '2024-03-01 01:30:00'"}}};
  return kConstants.at(type);
}

/// The elements of a braced list are evaluated in order, so one seed gives one text.
std::string words(const std::vector<std::string>& parts) {
  return "(" + join(parts, " ") + ")";
}

}  // namespace

rules::RuleSet rules_from(const std::string& text) {
  const rules::RuleFile file = rules::parse_rules({"test.rules", text});
  return bind_alone(file);
}

std::string RandomRules::declarations() {
  return "FIELD n INTEGER\nFIELD m INTEGER\nFIELD x DECIMAL(2)\nFIELD y DECIMAL(2)\nFIELD s TEXT\nFIELD t "
         "TEXT\n"
         "FIELD b BOOLEAN\nFIELD d DATE\nFIELD w TIMESTAMP\n";
}

const rules::Schema& RandomRules::schema() {
  static const rules::Schema kSchema = rules_from(declarations()).schema;
  return kSchema;
}

std::string RandomRules::function(Type type, int depth) {
  const auto of = [&](Type operand) { return term(operand, depth - 1); };
  const auto time = [&] { return of(random_.chance(0.3) ? Type::Date : Type::Timestamp); };
  if (random_.chance(0.15))
    return words({pick({"LEAST(", "GREATEST("}), of(type), ",", of(type),
                  random_.chance(0.3) ? ", " + leaf(type) : "", ")"});
  const std::size_t choice = random_.below(5);
  if (type == Type::Number) {
    if (choice == 0)
      return words({of(type), "%", random_.chance(0.7) ? pick(constants_of(type)) : leaf(type)});
    if (choice == 1) return words({pick({"FLOOR(", "CEIL("}), of(type), pick({"", "/ 3"}), ")"});
    if (choice == 2) return words({"TO_INTEGER(", pick({"", "'0' ||"}), of(Type::Text), ")"});
    return words({"EXTRACT(",
                  pick({"YEAR", "QUARTER", "MONTH", "DAY", "DOY", "DOW", "ISODOW", "HOUR", "MINUTE"}), "FROM",
                  time(), ")", pick({"", "- 2", "% 4"})});
  }
  if (type == Type::Text) {
    if (choice == 0) return words({of(type), "||", of(type)});
    if (choice == 1) return words({"SUBSTRING(", of(type), pick({", 2", ", 1, 1", ", 2, 2"}), ")"});
    if (choice == 2) return words({pick({"LEFT(", "RIGHT("}), of(type), pick({", 1", ", 2"}), ")"});
    if (choice == 3)
      return words({pick({"TRIM(", "LTRIM(", "RTRIM("}), of(type), pick({"", ", 'a'", ", 'éb%'"}), ")"});
    return words({"REPLACE(", of(type), pick({", 'a', 'ab'", ", ' ', ''", ", 'é', '\\'"}), ")"});
  }
  if (type == Type::Date)
    return words(
        {"DATE_TRUNC(", pick({"'year'", "'quarter'", "'month'", "'week'", "'day'"}), ",", time(), ")"});
  if (type == Type::Timestamp) {
    if (choice < 2) return words({"DATE_TRUNC(", pick({"'hour'", "'minute'"}), ",", of(type), ")"});
    return words({of(type), "AT TIME ZONE",
                  pick({"'America/New_York'", "'Asia/Kolkata'", "'Australia/Lord_Howe'", "'UTC'"})});
  }
  if (choice == 0) return words({pick({"LUHN_VALID(", "IBAN_VALID("}), of(Type::Text), ")"});
  return words({of(Type::Text), pick({"~", "!~"}),
                pick({"'^a'", "'b$'", "'^.$'", "'^[a-z]{2}$'", "'^[0-9]+$'", "'(?i)^a|é'", "'\\d{2}|\\s'",
                      "'^[^a]*$'", "'^(a|A)b?$'", "'[[:punct:]]'", "'^\\pL+$'", "'a\\b'", "'^$'"})});
}

std::string RandomRules::constant(Type type) {
  if (!features_.more_functions || type != Type::Text || random_.chance(0.6)) return pick(constants_of(type));
  return pick({"' a '", "'18'", "'019'", "'4242424242424242'", "'4242424242424241'",
               "'GB82WEST12345698765432'", "'GB82WEST12345698765433'"});
}

std::string RandomRules::leaf(Type type) {
  if (random_.chance(0.4)) return constant(type);
  std::vector<std::string> names;
  for (const rules::Field& field : schema()) {
    if (field.type == type) names.push_back(field.name);
  }
  return pick(names);
}

std::string RandomRules::term(Type type, int depth) {
  if (depth <= 0 || random_.chance(0.35)) return leaf(type);
  if (features_.more_functions && random_.chance(0.6)) return function(type, depth);
  const auto inner = [&] { return term(type, depth - 1); };
  const std::size_t choice = random_.below(8);
  if (choice == 0) return words({"COALESCE(", inner(), ",", inner(), ")"});
  if (choice == 1)
    return words({"CASE WHEN", condition(depth - 1), "THEN", inner(),
                  random_.chance(0.7) ? "ELSE " + inner() : "", "END"});
  if (type == Type::Text)
    return features_.text_functions ? words({pick({"LOWER(", "UPPER("}), inner(), ")"}) : inner();
  if (type == Type::Boolean) return condition(depth - 1);
  if (is_time(type)) {
    if (choice == 2 && features_.months)
      return words({inner(), pick({"+", "-"}), pick({"INTERVAL '1' MONTH", "INTERVAL '1 year'"})});
    if (type == Type::Date) return words({inner(), pick({"+", "-"}), pick({"1", "29", "n"})});
    return words({inner(), pick({"+", "-"}),
                  pick({"INTERVAL '1' DAY", "INTERVAL '90 minutes'", "INTERVAL '1 second'"})});
  }
  switch (choice) {
    case 2:
      return words({inner(), pick({"*", "/"}), features_.nonlinear ? inner() : pick(constants_of(type))});
    case 3: return words({pick({"ABS(", "-("}), inner(), ")"});
    case 4: return words({"ROUND(", inner(), pick({"", ", 1", ", -1"}), ")"});
    case 5:
      if (features_.text_functions && random_.chance(0.5))
        return words({"LENGTH(", term(Type::Text, depth - 1), ")"});
      return words({term(Type::Date, depth - 1), "-", leaf(Type::Date)});
    default: return words({inner(), pick({"+", "-"}), inner()});
  }
}

std::string RandomRules::test(int depth) {
  if (features_.more_functions && random_.chance(0.2)) return function(Type::Boolean, depth);
  const Type type = random_.pick<Type>({Type::Number, Type::Number, Type::Number, Type::Text, Type::Text,
                                        Type::Boolean, Type::Date, Type::Timestamp});
  const auto operand = [&] { return term(type, depth); };
  const std::string no = pick({"", "", "NOT"});
  const std::size_t choice = random_.below(9);
  if (choice == 0) return words({operand(), "IS", no, "NULL"});
  if (choice == 1)
    return words({operand(), no, "IN (", leaf(type), ",", random_.chance(0.2) ? "NULL" : leaf(type), ")"});
  if (choice == 2) return words({operand(), no, "BETWEEN", leaf(type), "AND", leaf(type)});
  if (choice < 6 && type == Type::Text && features_.text_functions) {
    return words(
        {operand(), no, "LIKE", pick({"'a%'", "'_'", "'%b'", "'A_'", "'a\\%'", "'a!%' ESCAPE '!'"})});
  }
  const std::string sign = pick({"=", "<>", "<", "<=", ">", ">="});
  if (choice == 3 && type == Type::Timestamp)
    return words({operand(), "-", leaf(type), sign, "INTERVAL '90 minutes'"});
  if (choice == 4 && type == Type::Timestamp) return words({operand(), sign, leaf(Type::Date)});
  return words({operand(), sign, operand()});
}

std::string RandomRules::condition(int depth) {
  if (depth <= 0 || random_.chance(0.4)) return random_.chance(0.05) ? "b" : test(depth);
  switch (random_.below(6)) {
    case 0: return words({"NOT", condition(depth - 1)});
    case 1: return words({condition(depth - 1), "IS", pick({"TRUE", "FALSE", "NOT TRUE", "NOT FALSE"})});
    default: return words({condition(depth - 1), pick({"AND", "OR"}), condition(depth - 1)});
  }
}

std::string RandomRules::rule_statements(int count, int depth) {
  std::string text;
  for (int i = 0; i < count; ++i) {
    text += "RULE r" + std::to_string(i) + ": ";
    if (random_.chance(0.7)) text += "IF " + condition(depth) + " THEN ";
    text += condition(depth) + "\n";
  }
  return text;
}

rules::Row RandomRules::row() {
  rules::Row row;
  for (const rules::Field& field : schema()) {
    rules::Value value;
    do {
      value = rules::parse_condition({"constant", random_.chance(0.15) ? "NULL" : constant(field.type)})
                  .rules[0]
                  .body->value;
    } while (!field.can_carry(value));
    row.push_back(value);
  }
  return row;
}

}  // namespace satbo::testing
