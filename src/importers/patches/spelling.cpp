#include "importers/patches/spelling.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/formulas.hpp"
#include "importers/patches/cases.hpp"
#include "importers/radar/attributes.hpp"
#include "rules/operators.hpp"

namespace satbo::importers {
namespace {

[[noreturn]] void unsayable() {
  throw Refusal("the engine's language can't say it");
}

/// Spells simple tests so that each is true just where it is in the rule language.
class Speller {
 public:
  explicit Speller(const Outline& outline) : outline_(outline), format_(outline.format) {}

  std::string test(const Expr& test) {
    const Expr& subject = test->args.empty() ? test : test->args[0];
    if (test->op == Op::IsNull && format_ == Format::Radar) {
      if (subject->type == Type::Boolean) unsayable();
      return fmt::format("{}is_missing({})", test->negated ? "not " : "", field(subject));
    }
    if (test->op == Op::IsNull)
      return fmt::format("{} {} null", field(subject), test->negated ? "!=" : equals());
    if (test->op == Op::Field || test->op == Op::Not) {
      if (format_ != Format::Radar)
        return fmt::format("{} {} {}", field(subject), equals(), test->op == Op::Field);
      if (field(subject).starts_with("::")) unsayable();
      return (test->op == Op::Not ? "not " : "") + field(subject);
    }
    if (test->op == Op::In) return membership(*test);
    if (!is_comparison(test->op)) unsayable();
    const bool is_order = test->op != Op::Equal && test->op != Op::NotEqual;
    if (is_order && (subject->type != Type::Number || is_radar_text(subject))) unsayable();
    const std::string sign = is_order                ? std::string(spelling_of(test->op))
                             : test->op == Op::Equal ? equals()
                                                     : "!=";
    const bool is_null_safe = is_order || (test->op == Op::Equal && test->args[1]->op == Op::Literal);
    return (is_null_safe ? "" : guards(test)) +
           fmt::format("{} {} {}", term(subject), sign, term(test->args[1], subject));
  }

  /// The test as a cell under its subject, where it has so short a form.
  std::optional<std::string> cell(const Expr& test) {
    if (test->op == Op::IsNull)
      return !test->negated ? "null" : format_ == Format::Dmn ? "not(null)" : "!= null";
    if (test->op == Op::Field || test->op == Op::Not) return test->op == Op::Field ? "true" : "false";
    const auto is_literal = [](const Expr& arg) { return arg->op == Op::Literal; };
    if (!std::all_of(test->args.begin() + 1, test->args.end(), is_literal)) return std::nullopt;
    if (test->op == Op::Equal || (test->op == Op::In && !test->negated)) return items(*test);
    if (test->op == Op::NotEqual || test->op == Op::In) {
      return format_ == Format::Dmn ? fmt::format("not(null, {})", items(*test))
                                    : fmt::format("not in [null, {}]", items(*test));
    }
    if (!is_comparison(test->op) || test->args[0]->type != Type::Number) return std::nullopt;
    return fmt::format("{} {}", spelling_of(test->op), term(test->args[1]));
  }

  std::string field(const Expr& named) {
    const std::string& name = named->name;
    if (format_ == Format::Radar && (named->op == Op::Field || named->op == Op::Derived)) {
      if (const auto known = outline_.spellings.find(name); known != outline_.spellings.end())
        return known->second;
      if (is_attribute(name)) return ":" + name + ":";
      // A rule on metadata that no payment has might block them all.
      if (metadata_key_of(name) == name || name.find("::") != std::string::npos || printable(name) != name)
        unsayable();
      return "::" + metadata_key_of(name) + "::";
    }
    if (named->op != Op::Field || outline_.overwritten.contains(name)) unsayable();
    if (format_ == Format::Dmn && outline_.inputs.contains(name)) return name;
    Scanner path(name, {});
    while (!path.word().empty() && path.accept(".")) {
    }
    if (!path.rest().empty() || name.ends_with('.') || name.find(' ') != std::string::npos) unsayable();
    if (!outline_.inputs.contains(name)) needs.insert("give the model '" + name + "' as an input");
    return name;
  }

  std::set<std::string> needs;

 private:
  std::string equals() const { return format_ == Format::GoRules ? "==" : "="; }

  /// A BIN or a postal code may look like a number in the log.
  bool is_radar_text(const Expr& subject) const {
    return format_ == Format::Radar && subject->op == Op::Field && is_attribute(subject->name) &&
           type_of_attribute(subject->name) != Type::Number;
  }

  /// Outside Radar, null differs from every value and equals itself.
  std::string guards(const Expr& test) {
    std::set<std::string> present;
    for_each_node(test, [&](const Expr& node) {
      if (node->op == Op::Field && format_ != Format::Radar) present.insert(field(node) + " != null and ");
    });
    return join({present.begin(), present.end()}, "");
  }

  std::string items(const rules::Node& test) {
    std::vector<std::string> values;
    for (std::size_t i = 1; i < test.args.size(); ++i) values.push_back(term(test.args[i], test.args[0]));
    return join(values, ", ");
  }

  std::string membership(const rules::Node& test) {
    const std::string subject = term(test.args[0]);
    if (format_ == Format::GoRules)
      return fmt::format("{} {}{}]", subject, test.negated ? "not in [null, " : "in [", items(test));
    const std::string found = fmt::format("{} in ({})", subject, items(test));
    return test.negated ? guards(test.args[0]) + (format_ == Format::Radar ? "not (" : "not(") + found + ")"
                        : found;
  }

  std::string quoted_text(const std::string& text) const {
    const char quote =
        format_ == Format::Dmn || (format_ == Format::GoRules && text.find('\'') != std::string::npos) ? '"'
                                                                                                       : '\'';
    if (text.find_first_of(std::string{quote, '\\'}) != std::string::npos || printable(text) != text)
      unsayable();
    return quote + text + quote;
  }

  std::string term(const Expr& value, const Expr& compared_with = nullptr) {
    if (value->type != Type::Number && value->type != Type::Text) unsayable();
    if (const auto* text = std::get_if<std::string>(&value->value)) return quoted_text(*text);
    if (const auto* number = std::get_if<rules::Number>(&value->value)) {
      if (!number->scale()) unsayable();
      return compared_with && is_radar_text(compared_with) ? quoted_text(number->to_string())
                                                           : number->to_string();
    }
    if (format_ == Format::Radar) {
      const bool is_folded = value->op == Op::Lower && is_attribute(value->args[0]->name) &&
                             !is_case_sensitive(value->args[0]->name);
      return field(is_folded ? value->args[0] : value);
    }
    if (value->op == Op::Abs) return "abs(" + term(value->args[0]) + ")";
    if (value->op != Op::Add && value->op != Op::Subtract && value->op != Op::Multiply) return field(value);
    const auto operand = [&](const Expr& arg) {
      return arg->args.size() < 2 ? term(arg) : "(" + term(arg) + ")";
    };
    return fmt::format("{} {} {}", operand(value->args[0]), spelling_of(value->op), operand(value->args[1]));
  }

  const Outline& outline_;
  Format format_;
};

NativePatch radar_rule(const Case& tests, const Outline& outline) {
  Speller speller(outline);
  std::vector<std::string> parts;
  for (const Expr& test : tests) parts.push_back(speller.test(test));
  return {"Block if " + join(parts, " and ")};
}

/// A test goes under its own field if it can. The rest go together, in a cell that takes a whole condition.
std::vector<Cell> input_cells(const Case& tests, const Outline& outline, const Table& table,
                              Speller& speller) {
  std::vector<Cell> cells;
  for (const Table::Column& column : table.inputs) cells.push_back({column.id, column.field});
  std::vector<std::string> rest;
  for (const Expr& test : tests) {
    const Expr& subject = test->args.empty() ? test : test->args[0];
    const auto own = std::ranges::find_if(cells, [&](const Cell& cell) {
      return subject->op == Op::Field && cell.field == speller.field(subject) && cell.text.empty();
    });
    const std::optional<std::string> text = own == cells.end() ? std::nullopt : speller.cell(test);
    if (text) own->text = *text;
    if (!text) rest.push_back(speller.test(test));
  }
  if (rest.empty()) return cells;
  const auto takes_a_condition = [](const Cell& cell) {
    return cell.field.find_first_of(" ()[]+-*/%^?!<>=") == std::string::npos &&
           cell.text.find(',') == std::string::npos;
  };
  const auto host = std::ranges::find_if(cells, takes_a_condition);
  if (outline.format == Format::GoRules) {
    if (host == cells.end()) unsayable();
    if (!host->text.empty()) rest.insert(rest.begin(), host->text);
    host->text = join(rest, " and ");
  } else {
    cells.push_back({"", join(rest, " and "), "true"});
    speller.needs.insert("add an input column for each new condition, with - in the other rows");
  }
  return cells;
}

NativePatch table_row(const Case& tests, const Outline& outline, const Table& table,
                      const Table::Row& model) {
  Speller speller(outline);
  NativePatch row{.table = table.name, .cells = input_cells(tests, outline, table, speller)};
  const std::size_t inputs = row.cells.size();
  for (std::size_t i = 0; i < table.outputs.size(); ++i)
    row.cells.push_back({table.outputs[i].id, table.outputs[i].field, model.outputs[i]});
  std::array<std::vector<std::string>, 2> sides;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    Cell& cell = row.cells[i];
    if (!cell.text.empty())
      sides.at(i < inputs ? 0 : 1).push_back(cell.field.empty() ? cell.text : cell.field + ": " + cell.text);
    if (cell.text.empty() && i < inputs && outline.format == Format::Dmn) cell.text = "-";
  }
  row.text = join(sides[0], " | ") + "  ->  " + join(sides[1], " | ");
  if (table.policy != HitPolicy::First) speller.needs.insert("set the hit policy to FIRST");
  row.needs = {speller.needs.begin(), speller.needs.end()};
  return row;
}

Spelling for_each_case(const Expr& refused, const std::function<NativePatch(const Case&)>& spell) {
  const std::optional<std::vector<Case>> cases = cases_of(refused);
  if (!cases) return {};
  Spelling spelling{.is_whole = true};
  for (const Case& tests : *cases) {
    try {
      spelling.patches.push_back(spell(tests));
    } catch (const Refusal&) {
      spelling.is_whole = false;
    }
  }
  return spelling;
}

}  // namespace

Spelling radar_rules_for(const Expr& refused, const Outline& outline) {
  return for_each_case(refused, [&](const Case& tests) { return radar_rule(tests, outline); });
}

Spelling rows_for(const Expr& refused, const Outline& outline, const Table& table, const Table::Row& model) {
  return for_each_case(refused, [&](const Case& tests) { return table_row(tests, outline, table, model); });
}

}  // namespace satbo::importers
