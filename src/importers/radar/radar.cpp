// Radar's missing values behave as SQL's NULL does: a comparison with one is not true, and nor is its NOT.
#include "importers/radar/radar.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/formulas.hpp"
#include "importers/radar/attributes.hpp"
#include "importers/rule_text.hpp"
#include "rules/parser.hpp"
#include "rules/printer.hpp"

namespace satbo::importers {
namespace {

using rules::Effect;

constexpr Scanner::Habits kRadarHabits{.ignores_case = true};

/// Reads up to the condition.
std::optional<Effect> read_action(Scanner& in) {
  std::optional<Effect> effect;
  if (in.accept("allow")) {
    effect = Effect::Allow;
  } else if (in.accept("block")) {
    effect = Effect::Reject;
  } else if (in.accept("review") ||
             (in.accept("request") && (in.accept("3DS") || (in.accept("3D") && in.accept("Secure"))))) {
    effect = Effect::Watch;
  }
  return effect && in.accept("if") ? effect : std::nullopt;
}

/// Blank lines and comments are left out.
std::vector<std::string_view> lines_with_text(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    if (!line.empty() && !line.starts_with('#') && !line.starts_with("//") && !line.starts_with("--"))
      lines.push_back(line);
    start = end + 1;
  }
  return lines;
}

class RadarRules {
 public:
  RadarRules(const rules::Source& source, const Options& options, const Notices& notices)
      : source_(source), options_(options), notices_(notices), text_(source.name) {}

  Translation run() {
    std::size_t counted = 0;
    for (const std::string_view line : lines_with_text(source_.text)) {
      const auto start = static_cast<std::size_t>(line.data() - source_.text.data());
      place_.line += source_.lines_between(std::exchange(counted, start), start);
      in_ = Scanner(line, kRadarHabits);
      try {
        read_rule();
      } catch (const Refusal& refusal) {
        source_.fail(start + in_.offset(), printable(refusal.what()));
      }
    }
    for (const char* score : {"risk_score", "risk_level"}) {
      if (options_.log.has_column(score)) attribute_named(score);
    }
    return {text_.finish(), outline_};
  }

 private:
  struct Operand {
    Expr value;
    bool ignores_case = false;
  };

  void read_rule() {
    const std::optional<Effect> effect = read_action(in_);
    if (!effect) throw Refusal("expected Allow, Block, Review or Request 3D Secure, and then 'if'");
    const Expr condition = connected(Op::Or);
    in_.expect_end();
    rules::Rule rule{.name = fmt::format("line_{}", place_.line),
                     .precondition = truth(true),
                     .body = condition,
                     .effect = *effect};
    if (*effect != Effect::Allow) {
      std::vector<Expr> parts = condition->op == Op::And ? condition->args : std::vector{condition};
      rule.body = negate(parts.back());
      parts.pop_back();
      rule.precondition = all_of(parts);
    }
    text_.add(print(rule), place_);
  }

  Expr connected(Op op) {
    std::vector<Expr> parts;
    do {
      parts.push_back(op == Op::Or ? connected(Op::And) : basic_condition());
    } while (op == Op::Or ? in_.accept("or") || in_.accept("||") : in_.accept("and") || in_.accept("&&"));
    return op == Op::Or ? any_of(parts) : all_of(parts);
  }

  Expr basic_condition() {
    const Nesting nesting(depth_);
    if (in_.accept("not") || in_.accept("!")) return negate(basic_condition());
    const bool asks_presence = in_.accept("is_missing");
    if (asks_presence || in_.sees("(")) {
      in_.expect("(");
      Expr inner = asks_presence ? attribute().value : connected(Op::Or);
      in_.expect(")");
      if (!asks_presence) return inner;
      // A boolean is false where another attribute would be missing.
      return inner->type == Type::Boolean ? truth(false) : is_missing(inner);
    }
    const Operand subject = attribute();
    if (in_.accept("in")) return membership(subject);
    if (in_.accept("includes")) return has_part(folded(subject), text_for(subject));
    if (in_.accept("like")) return like(folded(subject), "", text_for(subject), "_", "");
    if (const std::optional<Op> op = read_order(in_))
      return comparison(*op, as_type(subject.value, Type::Number), as_type(operand().value, Type::Number));
    const bool differs = in_.accept("!=");
    if (differs || in_.accept("=")) return equality(differs ? Op::NotEqual : Op::Equal, subject, operand());
    if (outline_.spellings[subject.value->name].starts_with("::")) in_.expected("an operator");
    return formula(Op::IsTrue, Type::Boolean, {as_type(subject.value, Type::Boolean)});
  }

  static Expr folded(const Operand& text) {
    return text.ignores_case ? formula(Op::Lower, Type::Text, {as_type(text.value, Type::Text)}) : text.value;
  }

  static Expr equality(Op op, const Operand& left, const Operand& right) {
    const Type type = shared_type({left.value, right.value});
    if (type == Type::Boolean) throw Refusal("a boolean attribute takes no operator");
    if (type == Type::Number || !left.ignores_case || !right.ignores_case)
      return comparison(op, left.value, right.value);
    if (right.value->op == Op::Literal && !has_letters(constant_text(right.value)))
      return comparison(op, left.value, right.value);
    return comparison(op, folded(left), folded(right));
  }

  static bool has_letters(const std::string& text) { return to_lower(text) != to_upper(text); }

  std::optional<std::string> quoted() {
    std::optional<std::string> text = in_.between("'");
    return text ? text : in_.between("\"");
  }

  std::string text_for(const Operand& subject) {
    const std::optional<std::string> text = quoted();
    if (!text) in_.expected("text in quotes");
    return subject.ignores_case ? to_lower(*text) : *text;
  }

  Expr constant() {
    if (const std::optional<std::string> text = quoted()) return text_value(*text);
    const bool is_negative = in_.accept("-");
    const std::optional<rules::Number> value = in_.number();
    if (!value) in_.expected("a number, or text in quotes");
    return rules::number(is_negative ? -*value : *value);
  }

  Operand operand() { return in_.sees(":") ? attribute() : Operand{constant(), true}; }

  Operand attribute() {
    if (const std::optional<std::string> key = in_.between("::")) {
      if (key->empty()) throw Refusal("the metadata has no name");
      const std::string column = column_of_metadata(*key, options_.log);
      spell(column, "::" + *key + "::");
      return {column_named(column)};
    }
    if (!in_.accept(":")) in_.expected("an :attribute: or ::metadata::");
    const std::string name = to_lower(in_.word());
    if (name.empty()) in_.expected("an attribute's name");
    in_.expect(":");
    return attribute_named(name);
  }

  /// Whether it is new.
  bool spell(const std::string& column, const std::string& spelling) {
    const auto [known, is_new] = outline_.spellings.emplace(column, spelling);
    if (known->second != spelling)
      throw Refusal(fmt::format("{} and {} would both be the column '{}'", known->second, spelling, column));
    return is_new;
  }

  Operand attribute_named(const std::string& name) {
    const Type type = type_of_attribute(name);
    if (spell(name, ":" + name + ":") && is_computed_by_stripe(name)) {
      if (const std::optional<std::string> window = window_for(name, options_.log)) {
        text_.add(fmt::format("FIELD {} AS {}", rules::print_name(name), *window), place_);
      } else {
        text_.add(print(rules::Field{.name = name, .type = type, .origin = rules::Origin::System}), place_);
      }
    }
    return {column_named(name, type), !is_case_sensitive(name)};
  }

  std::vector<Expr> values_in_file(const std::string& name, Type type) const {
    const auto file = options_.lists.find(name);
    if (file == options_.lists.end())
      throw Refusal(fmt::format("give the list's values with --list {}=FILE", name));
    const rules::Source list = rules::read_source(file->second, notices_);
    std::vector<Expr> values;
    for (std::size_t start = 0; start < list.text.size();) {
      const std::size_t end = std::min(list.text.find_first_of("\r\n", start), list.text.size());
      const std::string line(trim(std::string_view(list.text).substr(start, end - start)));
      const std::optional<rules::Number> number =
          type == Type::Number ? rules::Number::parse(line) : std::nullopt;
      if (!line.empty() && type == Type::Number && !number) list.fail(start, "expected a number");
      if (!line.empty()) values.push_back(number ? rules::number(*number) : text_value(line));
      start = end + 1;
    }
    return values;
  }

  Expr membership(const Operand& subject) {
    const bool is_named = in_.accept("@");
    const std::string name = is_named ? in_.word() : "";
    std::vector<Expr> values;
    if (is_named) {
      if (name.empty()) in_.expected("a list's name");
      values = values_in_file(name, subject.value->type);
    } else {
      in_.expect("(");
      do {
        values.push_back(constant());
      } while (in_.accept(","));
      in_.expect(")");
    }
    if (values.empty()) return comparison(Op::NotEqual, subject.value, subject.value);
    const Type type = shared_type(values);
    const bool folds =
        subject.ignores_case && type == Type::Text &&
        std::ranges::any_of(values, [](const Expr& value) { return has_letters(constant_text(value)); });
    std::vector<Expr> args{folds ? folded(subject) : as_type(subject.value, type)};
    for (const Expr& value : values)
      args.push_back(folds ? text_value(to_lower(constant_text(value))) : value);
    if (!is_named) return make(Op::In, Type::Boolean, std::move(args));

    std::vector<std::string> items;
    for (std::size_t i = 1; i < args.size(); ++i) items.push_back(print(args[i]));
    const std::string own_name = name + (type == Type::Number ? " as numbers"
                                         : folds              ? " in lower case"
                                                              : "");
    if (lists_.insert(own_name).second)
      text_.add(fmt::format("LIST {} ({})", enclose(own_name, '"'), join(items, ", ")), place_);
    return rules::make({.op = Op::InList, .type = Type::Boolean, .args = {args[0]}, .name = own_name});
  }

  const rules::Source& source_;
  const Options& options_;
  const Notices& notices_;
  RuleText text_;
  Outline outline_;
  std::set<std::string> lists_;
  Place place_;
  Scanner in_{"", kRadarHabits};
  std::size_t depth_ = 0;
};

}  // namespace

bool starts_as_radar(std::string_view text) {
  constexpr std::size_t kEnough = 4096;
  const std::vector<std::string_view> lines = lines_with_text(text.substr(0, kEnough));
  Scanner first(lines.empty() ? "" : lines[0], kRadarHabits);
  const std::optional<Effect> effect = read_action(first);
  // "ALLOW if: ..." would be a statement of a rule file.
  return effect && (effect != Effect::Allow || !first.sees(":") || std::ranges::count(first.rest(), ':') > 1);
}

Translation translate_radar(const rules::Source& source, const Options& options, const Notices& notices) {
  return RadarRules(source, options, notices).run();
}

}  // namespace satbo::importers
