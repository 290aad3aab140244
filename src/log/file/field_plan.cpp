#include "log/file/field_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/records.hpp"
#include "rules/inference.hpp"
#include "rules/operators.hpp"
#include "rules/printer.hpp"
#include "rules/window.hpp"

namespace satbo::log {
namespace {

using rules::Op;

/// A name of its own for each column: one that has none, or shares one, is told by its place.
std::vector<std::string> unique_names(const Layout& layout) {
  std::map<std::string, std::size_t> uses{{"", 1}};
  for (const Layout::Column& column : layout.columns) ++uses[column.name];
  std::vector<std::string> names;
  for (const Layout::Column& column : layout.columns) {
    std::string name = column.name;
    if (uses[name] > 1) {
      name = fmt::format("{}_{}", name.empty() ? "column" : name, names.size() + 1);
      while (!uses.emplace(name, 1).second) name += '_';
    }
    names.push_back(std::move(name));
  }
  return names;
}

/// Finds columns by name: exactly, or else but for case, or else by the bare words.
class ColumnIndex {
 public:
  explicit ColumnIndex(const Layout& layout) {
    const std::vector<std::string> names = unique_names(layout);
    for (std::size_t i = 0; i < names.size(); ++i) {
      for (const std::string& name : std::set{names[i], layout.columns[i].name}) {
        const std::array<std::string, 3> keys = keys_of(name);
        for (std::size_t level = 0; level < keys.size(); ++level) columns_[level][keys[level]].push_back(i);
      }
    }
  }

  std::vector<std::size_t> find(const std::string& name) const {
    const std::array<std::string, 3> keys = keys_of(name);
    for (std::size_t level = 0; level < keys.size(); ++level) {
      const auto found = columns_[level].find(keys[level]);
      if (found != columns_[level].end() && !keys[level].empty()) return found->second;
    }
    return {};
  }

 private:
  static std::array<std::string, 3> keys_of(const std::string& name) {
    return {name, to_lower(name), bare_name(name)};
  }

  std::array<std::map<std::string, std::vector<std::size_t>>, 3> columns_;
};

rules::Schema schema_of(const std::vector<FieldPlan>& plans) {
  rules::Schema schema;
  for (const FieldPlan& plan : plans) schema.push_back(plan.field);
  return schema;
}

std::vector<FieldPlan> plan_columns(const Layout& layout, const FileOptions& options) {
  std::vector<std::string> missing = kMissingWords;
  std::ranges::copy_if(options.missing, std::back_inserter(missing), std::not_fn(&std::string::empty));
  std::vector<FieldPlan> plans;
  for (std::string& name : unique_names(layout))
    plans.push_back({.column = plans.size(), .field = {.name = std::move(name)}, .missing = missing});
  return plans;
}

/// NA is Namibia or North America among codes of two capitals, unless the file has it among numbers too.
void settle_na(FieldPlan& plan, const Layout& layout) {
  if (layout.delimiter == 0 || std::ranges::count(plan.missing, "NA") != 1) return;
  const std::string name = printable(plan.field.name);
  if (layout.columns[plan.column].holds_two_capitals && !layout.has_na_among_figures) {
    std::erase(plan.missing, "NA");
    plan.na_note =
        fmt::format("read NA in {} as a code like its others (if it is no value, pass --missing NA)", name);
  } else if (layout.columns[plan.column].is_named &&
             (!layout.has_na_among_figures || layout.columns[plan.column].holds_two_capitals)) {
    plan.na_note = fmt::format("read NA in {} as missing (if it is a value, name it in a rule)", name);
  }
}

/// Whether the operator's result is, as text, much like its operand.
bool passes_text_on(Op op) {
  return rules::operator_of(op).typing == rules::Typing::Chosen || op == Op::Lower || op == Op::Upper;
}

class FieldMatcher {
 public:
  FieldMatcher(Layout& layout, const std::string& name, const rules::RuleFile& rules,
               const FileOptions& options)
      : layout_(layout), name_(name), rules_(rules), index_(layout), plans_(plan_columns(layout, options)) {}

  std::vector<FieldPlan> run() {
    std::vector<std::string> absent;
    for (const rules::Field& field : rules_.declarations) {
      FieldPlan* plan = claim(field.name);
      if (plan == nullptr) {
        absent.push_back(field.name);
        continue;
      }
      plan->field = field;
      const std::set<rules::Value> allowed(field.allowed.begin(), field.allowed.end());
      plan->allowed.assign(allowed.begin(), allowed.end());
      for (const rules::Value& value : allowed) keep_word(*plan, value);
    }
    for (const rules::Expr& condition : conditions_of(rules_, schema_of(plans_)))
      note_uses(condition, nullptr, {});
    for (FieldPlan& plan : plans_) {
      settle_na(plan, layout_);
      plan.refuses_objects =
          layout_.nests && plan.usage >= Usage::Equality && !layout_.rule_texts.contains(kObjectCell);
    }
    if (!absent.empty()) layout_.notes.push_back("found no column for the declared " + join(absent, ", "));
    if (!respelt_.empty()) {
      layout_.notes.push_back(
          respelt_[0] + (respelt_.size() > 1 ? fmt::format(", and {} more alike", respelt_.size() - 1) : ""));
    }
    return std::move(plans_);
  }

 private:
  FieldPlan* claim(const std::string& field) {
    const std::vector<std::size_t> found = index_.find(field);
    if (found.size() > 1) {
      throw InputError(
          fmt::format("{}:{}: columns {} and {} are both called '{}'; the rules can name them {} and {}",
                      name_, std::max<std::size_t>(layout_.skipped_lines, 1), found[0] + 1, found[1] + 1,
                      field, printable(rules::print_name(plans_[found[0]].field.name)),
                      printable(rules::print_name(plans_[found[1]].field.name))));
    }
    if (found.empty()) return nullptr;
    FieldPlan& plan = plans_[found[0]];
    Layout::Column& column = layout_.columns[found[0]];
    if (!equal_ignoring_case(plan.field.name, field)) {
      if (column.is_named) return nullptr;
      respelt_.push_back(fmt::format("took the column {} for {}", shown_name(column.name), field));
      plan.field.name = field;
    }
    column.is_named = true;
    return &plan;
  }

  static std::string shown_name(const std::string& name) { return "'" + printable(name) + "'"; }

  FieldPlan& plan_of(const rules::Node& mention) {
    FieldPlan*& plan = mentioned_[mention.name];
    if (plan == nullptr) plan = claim(mention.name);
    if (plan != nullptr) return *plan;
    std::string explanation = rules::explain_unknown_field(schema_of(plans_), mention.name);
    const auto is_word = [](const Layout::Column& column) {
      return kind_of(column.name) == rules::Type::Text;
    };
    if (layout_.delimiter != 0 && std::ranges::none_of(layout_.columns, &Layout::Column::is_named) &&
        !std::ranges::all_of(layout_.columns, is_word)) {
      explanation += fmt::format(" (if {} has no header, declare its {} in order with FIELD)", name_,
                                 count_of(layout_.width, "column"));
    }
    if (layout_.header_is_legacy)
      explanation += " (if the header isn't Windows-1252, name its code page with --encoding)";
    throw UnknownField(rules_.source.point_at(mention.offset, explanation), mention.name, explanation);
  }

  /// A text that the rules name is a value: 'NA' is Namibia where they say so.
  static void keep_word(FieldPlan& plan, const rules::Value& value) {
    const auto* word = std::get_if<std::string>(&value);
    if (word == nullptr) return;
    std::erase(plan.missing, *word);
    plan.lookalikes.add(*word);
  }

  /// The nearest comparison that a value reaches as it is, and the operand through which it does.
  struct Test {
    const rules::Node* node = nullptr;
    const rules::Node* operand = nullptr;
  };

  /// What is partitioned by, counted or handed on is only told apart, so it may be a code.
  void note_window(const rules::Node& node, Test test) {
    static const rules::Node kEquality{.op = Op::Equal};
    const rules::Window& window = *node.window;
    const bool hands_on =
        window.function == rules::Aggregate::Lag &&
        (test.node == nullptr || test.node->op == Op::Equal || test.node->op == Op::NotEqual);
    for (std::size_t i = 0; i < node.args.size(); ++i) {
      const bool is_key = i >= rules::Window::kFirstKey && i + window.order.size() < node.args.size();
      const bool is_code = is_key || (i == rules::Window::kOperand && (window.counts() || hands_on));
      note_uses(node.args[i], is_code ? &kEquality : &node, {});
    }
  }

  void note_uses(const rules::Expr& expr, const rules::Node* parent, Test test) {
    const bool is_test = is_comparison(expr->op) || expr->op == Op::In || expr->op == Op::Between;
    if (expr->op == Op::Window) return note_window(*expr, test);
    for (const rules::Expr& arg : expr->args)
      note_uses(arg, expr.get(),
                is_test                    ? Test{expr.get(), arg.get()}
                : passes_text_on(expr->op) ? test
                                           : Test());
    if (expr->op != Op::Field) return;
    FieldPlan& plan = plan_of(*expr);
    if (test.node != nullptr) plan.text_use.add_test(*test.node, *test.operand);
    const Op op = parent == nullptr ? Op::And : parent->op;
    plan.spelling_matters = plan.spelling_matters ||
                            (rules::operator_of(op).operand(0) == rules::Type::Text && !passes_text_on(op));
    const bool is_equality = op == Op::Equal || op == Op::NotEqual || op == Op::In;
    plan.usage = std::max(plan.usage, op == Op::IsNull ? Usage::NullTest
                                      : is_equality    ? Usage::Equality
                                                       : Usage::Order);
    if (!is_equality || (op == Op::In && parent->args[0] != expr)) return;
    for (const rules::Expr& arg : parent->args) keep_word(plan, arg->value);
  }

  Layout& layout_;
  const std::string& name_;
  const rules::RuleFile& rules_;
  ColumnIndex index_;
  std::vector<FieldPlan> plans_;
  std::map<std::string, FieldPlan*> mentioned_;
  std::vector<std::string> respelt_;
};

}  // namespace

std::vector<FieldPlan> match_fields(Layout& layout, const std::string& name, const rules::RuleFile& rules,
                                    const FileOptions& options) {
  return FieldMatcher(layout, name, rules, options).run();
}

std::set<std::string, std::less<>> texts_of(const rules::RuleFile& rules) {
  std::set<std::string, std::less<>> texts;
  const auto add = [&](const rules::Value& value) {
    if (const auto* text = std::get_if<std::string>(&value)) texts.insert(*text);
  };
  for (const rules::Field& field : rules.declarations) std::ranges::for_each(field.allowed, add);
  for (const rules::Expr& condition : conditions_of(rules, rules.declarations))
    rules::for_each_node(condition, [&](const rules::Expr& part) { add(part->value); });
  return texts;
}

std::vector<std::string> unmatched_names(const Layout& layout, const rules::RuleFile& rules) {
  const ColumnIndex index(layout);
  std::vector<std::string> names;
  for (const rules::Field& field : infer_schema(rules, rules.declarations)) {
    if (index.find(field.name).empty()) names.push_back(field.name);
  }
  return names;
}

}  // namespace satbo::log
