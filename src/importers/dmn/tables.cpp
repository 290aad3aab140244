// A decision table's rows, and what its hit policy makes of those that match.
#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "importers/dmn/document.hpp"

namespace satbo::importers {
namespace {

HitPolicy policy_of(Element table) {
  static const std::map<std::string, HitPolicy> kPolicies{{"", HitPolicy::Unique},
                                                          {"UNIQUE", HitPolicy::Unique},
                                                          {"FIRST", HitPolicy::First},
                                                          {"ANY", HitPolicy::Any},
                                                          {"PRIORITY", HitPolicy::Priority},
                                                          {"COLLECT", HitPolicy::Collect},
                                                          {"RULE ORDER", HitPolicy::Collect},
                                                          {"OUTPUT ORDER", HitPolicy::Collect}};
  const auto found = kPolicies.find(attribute_of(table, "hitPolicy"));
  if (found == kPolicies.end())
    throw Refusal("the hit policy '" + attribute_of(table, "hitPolicy") + "' is unknown");
  return found->second;
}

class DmnTable {
 public:
  DmnTable(const DmnDocument& document, Element element, const std::string& name, const FeelScope& scope)
      : document_(document),
        element_(element),
        outputs_(children_of(element, "output")),
        scope_(scope),
        model_(scope.model),
        place_{"table '" + name + "'", document.line_of(element)},
        table_{name, place_.line, policy_of(element)} {}

  Datum run(bool is_listed) {
    if (outputs_.empty()) throw Refusal("its table has no output");
    read_columns();
    for (const Element rule : children_of(element_, "rule")) read_row(rule);
    if (table_.policy == HitPolicy::Priority) sort_by_priority();
    std::vector<Expr> matches;
    for (const Line& line : lines_) {
      matches.push_back(line.matches);
      table_.rows.push_back(line.row);
    }
    const Expr clashes = clashes_among(matches);
    // An input that the table doesn't allow, or a clash, is an error, and the result of an error is null.
    const Expr broken = any_of({unless(allowed_), clashes ? clashes : truth(false)});
    Datum result = absent();
    for (std::size_t column = 0; column < outputs_.size(); ++column) {
      const Datum value = single(model_.attempt(place_, [&] { return output_of(column, matches, broken); }));
      result = outputs_.size() == 1 ? value : with_member(result, table_.outputs[column].field, value);
    }
    if (is_listed) model_.add_table(table_, matches, allowed_, clashes);
    return result;
  }

 private:
  struct Line {
    Table::Row row;
    Expr matches;
    std::vector<Expr> values;
  };

  void read_columns() {
    scope_.place = place_;
    for (const Element input : children_of(element_, "input")) {
      const Element expression = child_of(input, "inputExpression");
      const std::string text = feel_of(expression);
      table_.inputs.push_back({attribute_of(input, "id"), std::string(trim(text))});
      subjects_.push_back(single(model_.attempt(place_, [&] {
        const Datum value = translate_feel(text, scope_);
        // Only an input that nothing declares takes its type from the column.
        const Datum typed =
            value->input ? document_.with_type(value, attribute_of(expression, "typeRef"), scope_) : value;
        return model_.shorten(fmt::format("{} input {}", table_.name, table_.inputs.size()),
                              typed->scalar().value, place_);
      })));
      if (const Element values = child_of(input, "inputValues")) {
        allowed_ = all_of({allowed_, model_.attempt(place_, [&] {
                             return translate_feel_tests(feel_of(values), subjects_.back(), scope_);
                           })});
      }
    }
    for (const Element output : outputs_) {
      const std::string name = attribute_of(output, "name");
      if (name.empty() && outputs_.size() > 1) throw Refusal("one of its table's outputs has no name");
      table_.outputs.push_back({attribute_of(output, "id"), name.empty() ? table_.name : name});
      table_.has_default = table_.has_default || !child_of(output, "defaultOutputEntry").empty();
    }
  }

  Expr entry_value(Element entry) {
    return model_.attempt(scope_.place, [&] {
      const std::string text = feel_of(entry);
      return Scanner(text, {}).rest().empty() ? null_value() : translate_feel(text, scope_)->scalar().value;
    });
  }

  void read_row(Element rule) {
    Line line{{lines_.size() + 1, document_.line_of(rule)}};
    scope_.place = {fmt::format("{}, row {}", place_.what, line.row.number), line.row.line};
    const std::vector<Element> tests = children_of(rule, "inputEntry");
    const std::vector<Element> entries = children_of(rule, "outputEntry");
    if (tests.size() != subjects_.size() || entries.size() != outputs_.size())
      throw Refusal(fmt::format("row {} doesn't have one cell for each column", line.row.number));
    std::vector<Expr> conditions;
    for (std::size_t i = 0; i < tests.size(); ++i) {
      conditions.push_back(model_.attempt(
          scope_.place, [&] { return translate_feel_tests(feel_of(tests[i]), subjects_[i], scope_); }));
    }
    line.matches = model_.define(fmt::format("{} row {}", table_.name, line.row.number), all_of(conditions),
                                 scope_.place);
    for (const Element entry : entries) line.values.push_back(entry_value(entry));
    if (std::ranges::all_of(line.values, [](const Expr& value) { return value->op == Op::Literal; })) {
      for (const Element entry : entries) line.row.outputs.emplace_back(trim(feel_of(entry)));
    }
    lines_.push_back(std::move(line));
  }

  /// By the order of each output's listed values, from the left.
  void sort_by_priority() {
    std::map<std::size_t, std::vector<std::ptrdiff_t>> ranks;
    for (std::size_t column = 0; column < outputs_.size(); ++column) {
      const Element listed = child_of(outputs_[column], "outputValues");
      if (!listed) continue;
      const std::vector<Scalar> order = fixed_items(translate_feel("[" + feel_of(listed) + "\n]", scope_));
      for (const Line& line : lines_) {
        const auto found = std::ranges::find_if(
            order, [&](const Scalar& one) { return same(one.value, line.values[column]); });
        if (found == order.end())
          throw Refusal(
              fmt::format("row {} has no priority: its output is not among those listed", line.row.number));
        ranks[line.row.number].push_back(found - order.begin());
      }
    }
    if (ranks.size() < lines_.size()) throw Refusal("PRIORITY needs a list of output values");
    std::ranges::stable_sort(lines_, {}, [&](const Line& line) { return ranks[line.row.number]; });
  }

  Expr first_match(std::size_t column, const Expr& otherwise) const {
    std::vector<std::pair<Expr, Expr>> branches;
    branches.reserve(lines_.size());
    for (const Line& line : lines_) branches.emplace_back(line.matches, line.values[column]);
    return first_of(branches, otherwise);
  }

  Expr clashes_among(const std::vector<Expr>& matches) {
    if (table_.policy != HitPolicy::Unique && table_.policy != HitPolicy::Any) return nullptr;
    const Expr clashes = model_.attempt(place_, [&] {
      if (table_.policy == HitPolicy::Unique)
        return comparison(Op::Greater, how_many(matches), rules::number(1));
      std::vector<Expr> dissent;
      for (std::size_t column = 0; column < outputs_.size(); ++column) {
        const Expr first =
            model_.shorten(table_.name + " first match", first_match(column, null_value()), place_);
        for (const Line& line : lines_)
          dissent.push_back(all_of({line.matches, negate(identical(line.values[column], first))}));
      }
      return any_of(dissent);
    });
    return model_.define(table_.name + " has a clash", clashes, place_);
  }

  Expr collected(std::size_t column, const std::vector<Expr>& matches) const {
    const std::string how = attribute_of(element_, "aggregation");
    if (how.empty() || attribute_of(element_, "hitPolicy") != "COLLECT")
      throw Refusal("the hit policy " + attribute_of(element_, "hitPolicy") + " gives a list");
    if (outputs_.size() > 1) throw Refusal(how + " needs a table with one output");
    Expr result;
    std::vector<Expr> gaps;
    for (const Line& line : lines_) {
      const Expr& value = line.values[column];
      if (how == "COUNT") {
        const auto is_alike = [&](const Line& other) { return same(other.values[column], value); };
        if (value->op != Op::Literal || std::ranges::count_if(lines_, is_alike) > 1)
          throw Refusal("engines differ on whether COUNT counts equal outputs once");
        continue;
      }
      const Expr own = first_of({{line.matches, as_type(value, Type::Number)}},
                                how == "SUM" ? rules::number(0) : null_value());
      gaps.push_back(all_of({line.matches, is_missing(value)}));
      if (how != "SUM" && how != "MIN" && how != "MAX")
        throw Refusal("the aggregation '" + how + "' is unknown");
      const Op op = how == "SUM" ? Op::Add : how == "MIN" ? Op::Least : Op::Greatest;
      result = result ? formula(op, Type::Number, {result, own}) : own;
    }
    if (how == "COUNT") return how_many(matches);
    return result ? first_of({{any_of(gaps), null_value()}}, result) : null_value();
  }

  Expr output_of(std::size_t column, const std::vector<Expr>& matches, const Expr& broken) {
    scope_.place = place_;
    const Element fallback = child_of(outputs_[column], "defaultOutputEntry");
    const Expr otherwise = fallback ? entry_value(fallback) : null_value();
    Expr value;
    if (table_.policy != HitPolicy::Collect) {
      value = first_match(column, otherwise);
    } else {
      value = collected(column, matches);
      if (fallback || attribute_of(element_, "aggregation") != "COUNT")
        value = first_of({{any_of(matches), value}}, otherwise);
    }
    return first_of({{broken, null_value()}}, value);
  }

  const DmnDocument& document_;
  Element element_;
  std::vector<Element> outputs_;
  FeelScope scope_;
  Model& model_;
  Place place_;
  Table table_;
  std::vector<Datum> subjects_;
  /// True where each input is among its column's listed values.
  Expr allowed_ = truth(true);
  std::vector<Line> lines_;
};

}  // namespace

Datum translate_table(const DmnDocument& document, Element table, const std::string& name,
                      const FeelScope& scope, bool is_listed) {
  return DmnTable(document, table, name, scope).run(is_listed);
}

}  // namespace satbo::importers
