#include "audit/relations/equations.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "audit/holes/surprise.hpp"
#include "audit/relations/signed_sums.hpp"
#include "base/random.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"

namespace satbo::audit {

using rules::Expr;
using rules::Number;
using rules::Op;
using rules::Type;

namespace {

using Columns = std::vector<const Axis*>;
using Rows = std::vector<std::size_t>;

/// A draw fails if it takes in one dirty row, so there are several small ones.
constexpr int kDraws = 8;
constexpr std::size_t kRowsInDraw = 12;
constexpr std::size_t kRowsInTrial = 200;
constexpr std::size_t kMostHalves = 100'000;
constexpr std::size_t kMostHalvesUnderCondition = 15'000;
constexpr std::size_t kMostConditions = 100;
/// In a wide log, long sums and products are sought among this many neighbouring amounts at a time.
constexpr std::size_t kNeighbours = 20;
constexpr std::size_t kMostFactors = 120;

Expr arithmetic(Op op, Expr left, Expr right) {
  return make(op, Type::Number, {std::move(left), std::move(right)});
}

double or_zero(double value) {
  return std::isnan(value) ? 0 : value;
}

class EquationGuesser {
 public:
  EquationGuesser(const Survey& survey, const Settings& settings)
      : survey_(survey), tolerance_(settings.tolerance) {
    for (const Axis& axis : survey.axes) {
      if (axis.has_bounds() &&
          std::ranges::any_of(axis.sample, [](double value) { return or_zero(value) != 0; })) {
        columns_.push_back(&axis);
        scale_ = std::max(scale_, axis.field.scale.value_or(9));
      }
    }
  }

  std::vector<Expr> run(const Deadline& deadline) {
    if (columns_.size() < 3 || survey_.sample.size() < kLeastSupport) return {};
    const Rows all = log::Bitmap(survey_.sample.size(), true).indices();
    for (int draw = 0; draw < kDraws && !deadline.passed(); ++draw) {
      guess(columns_, all, draw, kMostHalves);
      for (std::size_t first = 0;
           draw < 3 && columns_.size() > kNeighbours && first + kNeighbours / 2 < columns_.size();
           first += kNeighbours / 2) {
        guess({columns_.begin() + first, columns_.begin() + std::min(first + kNeighbours, columns_.size())},
              all, draw, kMostHalves);
      }
    }
    std::size_t tried = 0;
    for (const Condition& condition : survey_.catalogue.conditions) {
      if (condition.form != Condition::Form::OneValue && condition.form != Condition::Form::Stated) continue;
      const Rows rows = survey_.sample.meeting(condition.expr).indices();
      if (rows.size() < 2 * kLeastSupport || ++tried > kMostConditions || deadline.passed()) continue;
      for (int draw = 0; draw < 2; ++draw) guess(columns_, rows, draw, kMostHalvesUnderCondition);
    }
    return std::move(guesses_);
  }

 private:
  /// Every other draw favours rows with few empty cells, and shows each column other than zero.
  Rows draw_rows(const Columns& columns, const Rows& population, bool thorough) {
    Rows rows;
    while (rows.size() < kRowsInDraw * (thorough ? 4 : 1)) rows.push_back(random_.pick(population));
    if (!thorough) return rows;
    std::ranges::stable_sort(rows, {}, [&](std::size_t row) {
      return std::ranges::count_if(columns,
                                   [&](const Axis* column) { return std::isnan(column->sample[row]); });
    });
    rows.resize(kRowsInDraw);
    for (const Axis* column : columns) {
      const auto shows = [&](std::size_t row) { return or_zero(column->sample[row]) != 0; };
      for (int attempt = 0; attempt < 2000 && std::ranges::none_of(rows, shows); ++attempt) {
        if (const std::size_t row = random_.pick(population); shows(row)) rows.push_back(row);
      }
    }
    return rows;
  }

  /// A random mix of each column's exact cells. Columns that add up have mixes that add up.
  std::vector<std::uint64_t> mixes(const Columns& columns, const Rows& rows) {
    std::vector<std::uint64_t> mixed(columns.size());
    const rules::Int128 unit = Number::decimal(1, -scale_).numerator();
    for (const std::size_t row : rows) {
      const std::uint64_t weight = random_.next() | 1;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        const rules::Value cell = survey_.sample.table()->value(row, columns[i]->index);
        if (const auto* number = std::get_if<Number>(&cell)) {
          mixed[i] += weight * static_cast<std::uint64_t>(number->numerator()) *
                      static_cast<std::uint64_t>(unit / number->denominator());
        }
      }
    }
    return mixed;
  }

  void guess(const Columns& columns, const Rows& population, int draw, std::size_t most_halves) {
    const Rows rows = draw_rows(columns, population, draw % 2 == 0);
    Rows trial;
    while (trial.size() < kRowsInTrial) trial.push_back(random_.pick(population));
    for (const SignedSum& sum : zero_sums(mixes(columns, rows), most_halves)) try_sum(columns, sum, trial);
    if (columns.size() > (most_halves < kMostHalves ? kNeighbours : kMostFactors)) return;
    for (std::size_t first = 0; first < columns.size(); ++first) {
      for (std::size_t second = first + 1; second < columns.size(); ++second) {
        for (const Axis* result : columns) {
          if (result != columns[first] && result != columns[second])
            try_product(*result, *columns[first], *columns[second], trial);
        }
      }
    }
  }

  /// `error` is NaN for a row that says nothing.
  template <class Error>
  bool mostly_within(const Rows& trial, double margin, Error error) const {
    double misses = 0;
    double hits = 0;
    for (const std::size_t row : trial) {
      const double size = std::abs(error(row));
      hits += size <= margin ? 1 : 0;
      misses += size > margin ? 1 : 0;
      if (misses > 3 + (0.02 + 2 * tolerance_) * (hits + misses)) return false;
    }
    return hits >= kLeastSupport;
  }

  /// The side that stands alone, if there are many terms or it is called a total; else the last column,
  /// where worked-out values tend to be.
  static int subject_of(const Columns& columns, const SignedSum& sum) {
    for (const int term : sum) {
      const bool alone =
          std::ranges::count_if(sum, [&](int other) { return (other > 0) == (term > 0); }) == 1;
      const std::string name = to_lower(columns[std::abs(term) - 1]->field.name);
      if (alone && (sum.size() > 3 || name.find("total") != name.npos || name.find("gross") != name.npos))
        return term;
    }
    return sum.back();
  }

  void try_sum(const Columns& columns, SignedSum sum, const Rows& trial) {
    const auto column = [&](int term) -> const Axis& { return *columns[std::abs(term) - 1]; };
    const int subject = subject_of(columns, sum);
    for (const bool missing_is_zero : {true, false}) {
      const bool holds = mostly_within(trial, 1e-9, [&](std::size_t row) {
        double balance = 0;
        double size = 1e-9;
        for (const int term : sum) {
          const double cell = missing_is_zero && term != subject ? or_zero(column(term).sample[row])
                                                                 : column(term).sample[row];
          balance += term > 0 ? cell : -cell;
          size += std::abs(cell);
        }
        return balance / size;
      });
      if (!holds) continue;
      std::stable_partition(sum.begin(), sum.end(), [&](int term) { return (term > 0) != (subject > 0); });
      Expr side;
      for (const int term : sum) {
        if (term == subject) continue;
        Expr operand = column(term).subject();
        if (missing_is_zero && survey_.profile.fields[column(term).index].present < survey_.profile.rows) {
          operand = make(Op::Coalesce, Type::Number, {operand, rules::number(0)});
        }
        const bool added = (term > 0) != (subject > 0);
        side = side    ? arithmetic(added ? Op::Add : Op::Subtract, side, operand)
               : added ? operand
                       : make(Op::Negate, Type::Number, {operand});
      }
      add(compare(Op::Equal, column(subject).subject(), side));
    }
  }

  /// Exact, or rounded to the result's scale; the second factor may be a percentage.
  void try_product(const Axis& result, const Axis& first, const Axis& second, const Rows& trial) {
    const int scale = result.field.scale.value_or(9);
    for (const int divisor : {1, 100}) {
      const auto error = [&](std::size_t row) {
        const double product = first.sample[row] * second.sample[row] / divisor;
        return product == 0 && result.sample[row] == 0 ? NAN : product - result.sample[row];
      };
      if (!(std::abs(or_zero(error(trial[0]))) <= 1 || std::abs(or_zero(error(trial[1]))) <= 1)) continue;
      if (!mostly_within(trial, 0.5001 * std::pow(10.0, -scale), error)) continue;
      // A factor that is always one only restates an equality.
      const auto is_neutral = [&](const Axis& factor) {
        return std::ranges::all_of(trial, [&](std::size_t row) { return factor.sample[row] == divisor; });
      };
      if (is_neutral(first) || is_neutral(second)) continue;
      Expr product = arithmetic(Op::Multiply, first.subject(), second.subject());
      if (divisor > 1) product = arithmetic(Op::Divide, product, rules::number(divisor));
      add(compare(Op::Equal, result.subject(), product));
      if (divisor > 1 || first.field.scale.value_or(9) + second.field.scale.value_or(9) > scale) {
        add(compare(Op::Equal, result.subject(), arithmetic(Op::Round, product, rules::number(scale))));
      }
    }
  }

  void add(const Expr& equation) {
    if (seen_.insert(equation).second) guesses_.push_back(equation);
  }

  const Survey& survey_;
  double tolerance_;
  /// Not the user's seed: what is found should not depend on it.
  Random random_{1};
  Columns columns_;
  int scale_ = 0;
  std::unordered_set<Expr, rules::ExprHash, rules::ExprEqual> seen_;
  std::vector<Expr> guesses_;
};

}  // namespace

std::vector<Expr> guess_equations(const Survey& survey, const Settings& settings, const Deadline& deadline) {
  return EquationGuesser(survey, settings).run(deadline);
}

}  // namespace satbo::audit
