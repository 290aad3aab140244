#include "audit/survey/conditions.hpp"

#include <algorithm>
#include <map>

#include "audit/survey/hours.hpp"
#include "audit/survey/prefixes.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Value;
using Form = Condition::Form;

namespace {

constexpr std::size_t kMostOtherAtoms = 40;

/// Gathers the conditions on one field, keeping the first of any that pick the same rows.
class FieldConditions {
 public:
  FieldConditions(const Axis& axis, const log::Profile& profile, std::vector<Condition>& conditions)
      : axis_(axis),
        conditions_(conditions),
        row_(profile.fields.size()),
        occupied_(axis.code_count()),
        rows_(axis.code_count()) {
    for (std::uint32_t id = 0; id < axis.rows_of.size(); ++id) rows_[axis.code_of[id]] += axis.rows_of[id];
    const log::FieldProfile& field = profile.fields[axis.index];
    const bool whole_numbers = axis.field.scale == 0;
    for (Code code = 1; code < axis.code_count(); ++code) {
      if (!axis.members[code]) continue;
      if (axis.lists_all_values) {
        occupied_[code] =
            std::ranges::count(field.values, *axis.members[code], &std::pair<Value, Count>::first) > 0;
      } else {
        // Among amounts with fractions, a single value makes a difference only if it is frequent.
        occupied_[code] = axis.role != Role::Amount || !Axis::is_point(code) || whole_numbers ||
                          rows_[code] >= kLeastSupport;
      }
    }
    occupied_[0] = field.present < profile.rows;
    seen_[occupied_] = seen_[std::vector<bool>(occupied_.size())] = std::nullopt;
  }

  void add_values(Form form) {
    const bool negated = form == Form::Exclusion;
    add(negated ? present(axis_.subject()) : missing(axis_.subject()), form);
    if (!axis_.has_telling_values() || (axis_.role == Role::Steps && negated)) return;
    for (Code code = 2; code < axis_.code_count(); code += 2) {
      if (!negated || is_worth_excluding(rows_[code]))
        add(one_of(axis_.subject(), {axis_.point(code)}, negated), form);
    }
  }

  bool is_worth_excluding(Count rows) const {
    return axis_.dimension.points.size() <= kMostSteps ||
           static_cast<double>(rows) >= kShareWorthExcluding * static_cast<double>(axis_.ids.size());
  }

  void add_thresholds() {
    for (const bool above : {true, false}) {
      std::vector<std::pair<double, std::size_t>> widest_first;
      std::vector<Number> cuts = axis_.thresholds;
      if (!above) std::ranges::reverse(cuts);
      for (const Number& cut : cuts) {
        const auto strict =
            add(compare(above ? Op::Greater : Op::Less, axis_.subject(), cut), Form::Threshold);
        const auto loose =
            add(compare(above ? Op::GreaterEqual : Op::LessEqual, axis_.subject(), cut), Form::Threshold);
        for (const auto& added : {loose, strict}) {
          if (added && (widest_first.empty() || widest_first.back().second != *added))
            widest_first.emplace_back(cut.to_double(), *added);
        }
      }
      link_neighbours(widest_first);
    }
  }

  /// The place of the condition, or of an earlier one that picks the same rows.
  std::optional<std::size_t> add(const Expr& expr, Form form) {
    std::vector<bool> codes(axis_.code_count());
    std::vector<bool> picked = codes;
    for (Code code = 0; code < axis_.code_count(); ++code) {
      if (!axis_.members[code]) continue;
      row_[axis_.index] = *axis_.members[code];
      codes[code] = holds(expr, row_);
      picked[code] = codes[code] && occupied_[code];
    }
    const auto [entry, is_new] = seen_.emplace(picked, conditions_.size());
    if (is_new) conditions_.push_back({expr, form, {axis_.index}, axis_.index, std::move(codes)});
    return entry->second;
  }

 private:
  void link_neighbours(const std::vector<std::pair<double, std::size_t>>& widest_first) {
    const auto apart = [&](std::size_t i, std::size_t j) {
      const double first = widest_first[i].first;
      const double second = widest_first[j].first;
      return axis_.role == Role::Steps || first * second <= 0 ||
             std::max(first / second, second / first) >= 1.4;
    };
    for (std::size_t i = 0; i < widest_first.size(); ++i) {
      Condition& condition = conditions_[widest_first[i].second];
      for (std::size_t j = 0; j < widest_first.size() && condition.form == Form::Threshold; ++j) {
        if (widest_first[j].second == widest_first[i].second || !apart(i, j)) continue;
        if (j < i) condition.wider = widest_first[j].second;
        if (j > i && !condition.narrower) condition.narrower = widest_first[j].second;
      }
    }
  }

  const Axis& axis_;
  std::vector<Condition>& conditions_;
  rules::Row row_;
  std::vector<bool> occupied_;
  /// Of the sample, by code.
  std::vector<Count> rows_;
  std::map<std::vector<bool>, std::optional<std::size_t>> seen_;
};

/// A body that is one demand on an amount sorts no rows into kinds: it only echoes its own precondition.
std::vector<rules::Rule> deciding_parts(std::vector<rules::Rule> rules, const std::vector<Axis>& axes) {
  for (rules::Rule& rule : rules) {
    const std::optional<std::size_t> field = plainly_tested_field(rule.body);
    const bool is_list = field && (axes[*field].role == Role::Category || rule.body->op == Op::Equal);
    if (rule.body->op != Op::Or && !is_list) rule.body = rules::truth(true);
  }
  return rules;
}

void add_other_atom(const Expr& atom, const log::Table& sample, Catalogue& catalogue) {
  const log::Dimension dimension{atom, {false, true}};
  bool useful = false;
  for (const bool wanted : {false, true}) {
    const Expr expr = wanted ? atom : negate(atom);
    const Count rows = sample.matches(expr).count();
    if (rows == 0 || rows == sample.size()) continue;
    std::vector<bool> codes(dimension.code_count());
    codes[log::Dimension::code_of_point(wanted ? 1 : 0)] = true;
    catalogue.conditions.push_back({expr, Form::Stated, fields_of(atom), catalogue.dimensions.size(), codes});
    useful = true;
  }
  if (useful) catalogue.dimensions.push_back(dimension);
}

}  // namespace

Catalogue make_catalogue(const rules::RuleSet& rules, const std::vector<Axis>& axes,
                         std::optional<std::size_t> time_field, const log::Profile& profile,
                         const log::Table& sample) {
  std::vector<std::vector<Expr>> plain_atoms(axes.size());
  std::vector<Expr> other_atoms;
  for (const Expr& atom : atoms_of(deciding_parts(with_hidden_tests(rules), axes))) {
    const std::optional<std::size_t> field = plainly_tested_field(atom);
    // A rule's bound on an amount is one of its thresholds, and has to prove itself like the others.
    if (field && axes[*field].has_bounds() && axes[*field].follows_rules && atom->op >= Op::Less &&
        atom->op <= Op::GreaterEqual)
      continue;
    const bool decided = field && (axes[*field].follows_rules || atom->op == Op::IsNull);
    (decided ? plain_atoms[*field] : other_atoms).push_back(atom);
  }
  Catalogue catalogue;
  for (const Axis& axis : axes) {
    catalogue.dimensions.push_back(axis.dimension);
    if (axis.is_label) continue;
    catalogue.narrowed = catalogue.narrowed || axis.omits_values;
    FieldConditions conditions(axis, profile, catalogue.conditions);
    conditions.add_values(Form::OneValue);
    conditions.add_values(Form::Exclusion);
    for (const Expr& atom : plain_atoms[axis.index]) {
      const Count rows = sample.matches(atom).count();
      if (rows == 0 || rows == sample.size()) continue;
      conditions.add(atom, Form::Stated);
      if (conditions.is_worth_excluding(rows)) conditions.add(negate(atom), Form::Stated);
    }
    conditions.add_thresholds();
  }
  for (const Axis& axis : axes) std::ranges::copy(telling_prefixes(axis), std::back_inserter(other_atoms));
  if (time_field) std::ranges::copy(telling_times(axes, axes[*time_field]), std::back_inserter(other_atoms));
  for (const Expr& atom : other_atoms) {
    if (std::ranges::any_of(fields_of(atom), [&](std::size_t field) { return axes[field].is_label; }))
      continue;
    if (catalogue.dimensions.size() < axes.size() + kMostOtherAtoms) {
      add_other_atom(atom, sample, catalogue);
    } else {
      catalogue.narrowed = true;
    }
  }
  return catalogue;
}

}  // namespace satbo::audit
