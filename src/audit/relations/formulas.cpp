// Each shape of formula is tried on each choice of columns. One row gives its constant, if it has one, and a
// few more rows refute nearly every choice.
#include <algorithm>
#include <array>
#include <set>

#include "audit/relations/guess.hpp"
#include "audit/thresholds.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;

namespace {

/// Lets one formula serve as arithmetic and as a tree.
struct Term {
  Term(Expr tree) : expr(std::move(tree)) {}
  Term(int constant) : expr(rules::number(constant)) {}
  friend Term operator+(const Term& a, const Term& b) { return arithmetic(Op::Add, a.expr, b.expr); }
  friend Term operator-(const Term& a, const Term& b) { return arithmetic(Op::Subtract, a.expr, b.expr); }
  friend Term operator*(const Term& a, const Term& b) { return arithmetic(Op::Multiply, a.expr, b.expr); }
  friend Term operator/(const Term& a, const Term& b) { return arithmetic(Op::Divide, a.expr, b.expr); }
  Expr expr;
};

struct Formula {
  template <class Generic>
  Formula(int count, bool any_factor, bool first_two_swap, Generic generic)
      : operands(count), has_factor(any_factor), commutes(first_two_swap), value(generic), tree(generic) {}

  int operands;
  /// Whether the subject may be any constant times it.
  bool has_factor;
  bool commutes;
  double (*value)(double, double, double);
  Term (*tree)(Term, Term, Term);
};

const std::vector<Formula>& all_formulas() {
  static const std::vector<Formula> formulas{
      {1, true, false, [](auto a, auto, auto) { return a; }},
      {2, true, true, [](auto a, auto b, auto) { return a * b; }},
      {2, true, false, [](auto a, auto b, auto) { return a / b; }},
      {2, true, true, [](auto a, auto b, auto) { return a + b; }},
      {2, true, false, [](auto a, auto b, auto) { return a - b; }},
      {2, false, false, [](auto a, auto b, auto) { return a * (1 + b); }},
      {2, false, false, [](auto a, auto b, auto) { return a * (1 - b); }},
      {2, false, false, [](auto a, auto b, auto) { return a * (1 + b / 100); }},
      {2, false, false, [](auto a, auto b, auto) { return a * (1 - b / 100); }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b + c; }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b - c; }},
      {3, true, true, [](auto a, auto b, auto c) { return a * b * c; }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b * (1 + c); }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b * (1 - c); }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b * (1 + c / 100); }},
      {3, false, true, [](auto a, auto b, auto c) { return a * b * (1 - c / 100); }}};
  return formulas;
}

/// The most columns among which a formula of so many operands is sought.
constexpr std::array<std::size_t, 4> kWidthOverall{0, 120, 60, 14};
constexpr std::array<std::size_t, 4> kWidthUnderCondition{0, 60, 12, 0};
constexpr std::size_t kRowsInFormulaTrial = 120;
/// A subject with fewer values than this fits a formula by luck.
constexpr std::size_t kLeastVariety = 6;
constexpr int kMostDigits = 7;

struct Line {
  double slope = 1;
  double intercept = 0;
};

class FormulaGuesser {
 public:
  FormulaGuesser(Ground& ground, const Axis& subject)
      : ground_(ground), subject_(subject), unit_(unit_of(subject).to_double()) {
    trial_ = ground.draw(kRowsInFormulaTrial);
    std::erase_if(trial_, [&](std::size_t row) { return std::isnan(subject.sample[row]); });
    std::ranges::stable_sort(trial_, std::greater(),
                             [&](std::size_t row) { return std::abs(subject.sample[row]); });
  }

  void run() {
    if (!varies(subject_, kLeastVariety)) return;
    for (const Formula& formula : all_formulas()) {
      const std::size_t width = (ground_.is_whole ? kWidthOverall : kWidthUnderCondition)[formula.operands];
      if (width == 0 || (!ground_.is_whole && ground_.columns.size() > width)) continue;
      for (Columns& columns : ground_.neighbourhoods(width)) {
        if (std::erase(columns, &subject_) == 0) continue;
        // A factor that never changes only restates a simpler formula.
        std::erase_if(columns, [&](const Axis* column) { return !varies(*column, 2); });
        try_each_choice(formula, columns);
      }
    }
  }

 private:
  using Operands = std::array<const Axis*, 3>;

  bool varies(const Axis& axis, std::size_t values) const {
    std::vector<std::uint32_t> seen;
    for (const std::size_t row : trial_) {
      if (axis.ids[row] != 0 && std::ranges::count(seen, axis.ids[row]) == 0) seen.push_back(axis.ids[row]);
      if (seen.size() == values) return true;
    }
    return false;
  }

  void try_each_choice(const Formula& formula, const Columns& columns) {
    const std::size_t count = columns.size();
    for (std::size_t a = 0; a < count; ++a) {
      if (formula.operands == 1) try_choice(formula, {columns[a], columns[a], columns[a]});
      for (std::size_t b = formula.commutes ? a + 1 : 0; formula.operands > 1 && b < count; ++b) {
        if (a == b) continue;
        if (formula.operands == 2) try_choice(formula, {columns[a], columns[b], columns[b]});
        for (std::size_t c = 0; formula.operands > 2 && c < count; ++c) {
          if (c != a && c != b) try_choice(formula, {columns[a], columns[b], columns[c]});
        }
      }
    }
  }

  void try_choice(const Formula& formula, const Operands& operands) {
    const auto value = [&](std::size_t row) {
      const double result =
          formula.value(operands[0]->sample[row], operands[1]->sample[row], operands[2]->sample[row]);
      return std::isinf(result) ? NAN : result;
    };
    const auto fits = [&](const Line& line) {
      const double margin = subject_.unit == Unit::Count ? 1e-6 : 2.5 * unit_;
      return std::isfinite(line.slope) && line.slope != 0 &&
             mostly_within(trial_, margin, ground_.tolerance, [&](std::size_t row) {
               return subject_.sample[row] == 0 && value(row) == 0
                          ? NAN
                          : subject_.sample[row] - line.slope * value(row) - line.intercept;
             });
    };
    // The largest rows say most about the constant; the second stands in if the first is dirty.
    for (std::size_t anchor = 0; anchor < (formula.has_factor ? 2U : 1U); ++anchor) {
      const std::size_t high = trial_[anchor];
      const std::size_t low = trial_[trial_.size() - 1 - anchor];
      Line line{formula.has_factor ? subject_.sample[high] / value(high) : 1};
      if (fits(line))
        return each_matters(formula, operands, line.slope) ? settle(formula, operands, line, false) : void();
      if (formula.operands > 1) continue;
      line.slope = (subject_.sample[high] - subject_.sample[low]) / (value(high) - value(low));
      line.intercept = subject_.sample[high] - line.slope * value(high);
      if (fits(line)) return settle(formula, operands, line, true);
    }
  }

  /// An operand that is nearly always zero, or too small to show, only dresses up a simpler formula.
  bool each_matters(const Formula& formula, const Operands& operands, double factor) const {
    Rows rows = trial_;
    std::erase_if(rows, [&](std::size_t row) {
      return std::ranges::any_of(operands, [&](const Axis* operand) { return operand->ids[row] == 0; });
    });
    for (int swapped = 0; swapped < formula.operands; ++swapped) {
      std::size_t broken = 0;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const auto cell = [&](int place) {
          return operands[place]->sample[rows[place == swapped ? (i + rows.size() / 2) % rows.size() : i]];
        };
        const double error =
            std::abs(subject_.sample[rows[i]] - factor * formula.value(cell(0), cell(1), cell(2)));
        broken += std::isfinite(error) && error > (subject_.unit == Unit::Count ? 0.5 : kWidestMargin) * unit_
                      ? 1
                      : 0;
      }
      if (10 * broken < rows.size()) return false;
    }
    return true;
  }

  /// Least squares over the rows that lie near the first guess.
  Line refine(const Expr& term, const Line& first, bool has_intercept) const {
    double count = 0, x = 0, y = 0, xx = 0, xy = 0;
    for (const std::size_t row : ground_.rows) {
      const double value = approximate_at(term, ground_.survey.axes, row);
      const double result = subject_.sample[row];
      if (!(std::abs(result - first.slope * value - first.intercept) <=
            kWidestMargin * unit_ + 1e-3 * std::abs(result)))
        continue;
      ++count;
      x += value;
      y += result;
      xx += value * value;
      xy += value * result;
    }
    if (!has_intercept) return {xy / xx};
    const double slope = (count * xy - x * y) / (count * xx - x * x);
    return {slope, (y - slope * x) / count};
  }

  /// Gives the constants the fewest digits that fit the rows as well as many do.
  void settle(const Formula& formula, const Operands& operands, const Line& first, bool has_intercept) {
    constexpr double kSmallestFactor = 1e-7;
    const Expr term =
        formula.tree(operands[0]->subject(), operands[1]->subject(), operands[2]->subject()).expr;
    const bool is_linear =
        formula.operands == 1 || (formula.has_factor && (term->op == Op::Add || term->op == Op::Subtract));
    const Relation::Form form = is_linear ? Relation::Form::Rate : Relation::Form::Product;
    if (!formula.has_factor) return add_identity(ground_, form, subject_, term);
    if (std::abs(first.slope) < kSmallestFactor || std::abs(first.slope) > 1 / kSmallestFactor) return;
    // Those are copies and sums, which have searches of their own.
    if (is_linear && std::abs(std::abs(first.slope) - 1) < 1e-3) return;
    const Expr scaled = arithmetic(Op::Multiply, rules::number(significant(first.slope, kMostDigits)), term);
    // Among the few rows under a condition, some constant fits some pair of columns by luck.
    const double decades = std::log10(std::abs(first.slope));
    if (!ground_.is_whole && !is_linear && std::abs(decades) > 0.01 && std::abs(decades + 2) > 0.01) return;
    if (ground_.is_echo(identity(form, subject_.subject(), scaled))) return;
    const Line line = refine(term, first, has_intercept);
    if (!std::isnormal(line.slope) || std::abs(line.slope / first.slope - 1) > 0.5) return;
    const Number intercept = unit_of(subject_) * std::llround(line.intercept / unit_);
    Expr best;
    Fit best_fit{.misses = HUGE_VAL};
    for (int digits = 1; digits <= kMostDigits; ++digits) {
      for (const bool divides : {false, true}) {
        if (divides && is_linear && digits < kMostDigits &&
            significant(line.slope, 3) == 1 / significant(1 / line.slope, digits))
          continue;
        const Number constant = significant(divides ? 1 / line.slope : line.slope, digits);
        // Nobody writes 0.001 for a thousandth of a product, or / 50 for 2%.
        if (divides ? constant.abs() <= 1
                    : !is_linear && digits == 1 && constant.numerator() == 1 && constant < 1)
          continue;
        Expr other = constant == 1 ? term
                     : divides     ? arithmetic(Op::Divide, term, rules::number(constant))
                                   : arithmetic(Op::Multiply, rules::number(constant), term);
        if (intercept != 0)
          other = arithmetic(intercept > 0 ? Op::Add : Op::Subtract, other, rules::number(intercept.abs()));
        const Fit fit = fit_of(ground_, subject_, other);
        if (std::pair(fit.misses, fit.margin) < std::pair(best_fit.misses, best_fit.margin))
          std::tie(best, best_fit) = std::pair(other, fit);
      }
      if (best_fit.misses == 0 && best_fit.margin <= 0.5) break;
    }
    if (best) add_identity(ground_, form, subject_, best);
  }

  Ground& ground_;
  const Axis& subject_;
  double unit_;
  /// The subject's largest values first.
  Rows trial_;
};

}  // namespace

void guess_formulas(Ground& ground) {
  for (const Axis* subject : ground.columns) FormulaGuesser(ground, *subject).run();
}

}  // namespace satbo::audit
