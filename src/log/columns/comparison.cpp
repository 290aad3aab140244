#include "log/columns/comparison.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "log/kernels.hpp"

namespace satbo::log {
namespace {

using rules::Op;

constexpr std::int64_t kLowest = std::numeric_limits<std::int64_t>::min();
constexpr std::int64_t kHighest = std::numeric_limits<std::int64_t>::max();

Truths split(Bitmap met, const Bitmap& present) {
  met &= present;
  Bitmap unmet = present - met;
  return {std::move(met), std::move(unmet)};
}

Bitmap in_range(const Units& units, std::int64_t low, std::int64_t high) {
  Bitmap result(units.size());
  if (low <= high) test_range(units.data(), units.size(), low, high, result.words());
  return result;
}

Bitmap compare_units(Op op, const Units& units, Place place) {
  const std::int64_t ceiling = place.floor + (place.exact ? 0 : 1);
  if (op == Op::Equal) return in_range(units, ceiling, place.floor);
  if (op == Op::NotEqual) return ~in_range(units, ceiling, place.floor);
  if (op == Op::Less || op == Op::LessEqual)
    return in_range(units, kLowest, op == Op::Less ? ceiling - 1 : place.floor);
  return in_range(units, op == Op::Greater ? place.floor + 1 : ceiling, kHighest);
}

bool order_satisfies(Op op, int order) {
  if (order == 0) return op == Op::Equal || op == Op::LessEqual || op == Op::GreaterEqual;
  if (order < 0) return op == Op::NotEqual || op == Op::Less || op == Op::LessEqual;
  return op == Op::NotEqual || op == Op::Greater || op == Op::GreaterEqual;
}

Place place_in(const Vector& subject, const rules::Value& value) {
  if (const auto* truth = std::get_if<bool>(&value)) return {*truth ? 1 : 0, true};
  return place_of(std::get<rules::Number>(value), subject.denominator);
}

/// The index of the word in an ascending list of texts.
std::optional<std::size_t> find_word(const std::vector<rules::Value>& list, std::string_view word) {
  const auto text = [](const rules::Value& value) -> std::string_view {
    return std::get<std::string>(value);
  };
  const auto found = std::ranges::lower_bound(list, word, {}, text);
  if (found == list.end() || text(*found) != word) return std::nullopt;
  return found - list.begin();
}

/// For each unit, how many of the ascending `steps` are not above it. All rows go down the search tree
/// together, a level at a time, so that no branch is mispredicted and no load waits for another.
std::vector<std::uint32_t> rank(const Units& units, Units steps) {
  steps.resize(std::bit_ceil(steps.size() + 1), kHighest);
  std::vector<std::uint32_t> ranks(units.size());
  for (auto half = static_cast<std::uint32_t>(steps.size() / 2); half > 0; half /= 2) {
    const std::int64_t* middles = steps.data() + half - 1;
    for (std::size_t row = 0; row < units.size(); ++row) {
      ranks[row] += half & -static_cast<std::uint32_t>(middles[ranks[row]] <= units[row]);
    }
  }
  return ranks;
}

/// Two steps for each point: the first unit that is not below it, and the first that is above it.
Units steps_of(const Vector& subject, const std::vector<rules::Value>& points) {
  if (!subject.divisors.empty()) throw TooWide();
  Units steps;
  for (const rules::Value& point : points) {
    const Place place = place_in(subject, point);
    const std::int64_t least = steps.empty() ? kLowest : steps.back();  // Far points share one place.
    steps.push_back(std::max(least, place.floor + (place.exact ? 0 : 1)));
    steps.push_back(place.floor + 1);
  }
  return steps;
}

std::vector<Code> look_up(const Units& units, const std::vector<Code>& table, std::int64_t first) {
  std::vector<Code> codes(units.size());
  for (std::size_t row = 0; row < units.size(); ++row) codes[row] = table[units[row] - first];
  return codes;
}

std::vector<Code> classify_units(const Vector& subject, const Dimension& dimension) {
  const Units steps = steps_of(subject, dimension.points);
  std::vector<Code> codes;
  if (subject.bound < static_cast<std::int64_t>(subject.size())) {
    auto next = steps.begin();
    for (std::int64_t unit = -subject.bound; unit <= subject.bound; ++unit) {
      while (next != steps.end() && *next <= unit) ++next;
      const auto code = static_cast<Code>(next - steps.begin() + 1);
      codes.push_back(code % 2 == 0 || rules::is_ordered(dimension.subject->type) ? code : Dimension::kOther);
    }
    return look_up(subject.units, codes, -subject.bound);
  }
  if (!rules::is_ordered(dimension.subject->type)) throw TooWide();
  const std::vector<std::uint32_t> ranks = rank(subject.units, steps);
  codes.resize(ranks.size());
  std::ranges::transform(ranks, codes.begin(),
                         [](std::uint32_t below) { return static_cast<Code>(below + 1); });
  return codes;
}

}  // namespace

Truths compare(Op op, const Vector& left, const Vector& right) {
  const Bitmap present = left.present & right.present;
  Units orders(left.size());
  if (!left.words.empty() || !right.words.empty()) {
    present.for_each([&](std::size_t row) {
      orders[row] = left.words[left.units[row]].compare(right.words[right.units[row]]);
    });
  } else if (left.divisors.empty() && right.divisors.empty() && left.denominator == right.denominator) {
    for (std::size_t row = 0; row < orders.size(); ++row) orders[row] = left.units[row] - right.units[row];
  } else {
    const auto cross = [](const Vector& above, const Vector& below, std::size_t row) {
      return rules::Int128{above.units[row]} *
             (below.divisors.empty() ? below.denominator : below.divisors[row]);
    };
    for (std::size_t row = 0; row < orders.size(); ++row) {
      const rules::Int128 difference = cross(left, right, row) - cross(right, left, row);
      orders[row] = static_cast<std::int64_t>(difference >> 127) | (difference != 0 ? 1 : 0);
    }
  }
  return split(compare_units(op, orders, {0, true}), present);
}

Truths compare(Op op, const Vector& left, const rules::Value& right) {
  if (rules::is_null(right) || !left.divisors.empty()) return compare(op, left, repeat(right, left.size()));
  if (const auto* text = std::get_if<std::string>(&right)) {
    return test_words(left, [&](std::string_view word) { return order_satisfies(op, word.compare(*text)); });
  }
  return split(compare_units(op, left.units, place_in(left, right)), left.present);
}

Truths is_among(const Vector& subject, const std::vector<rules::Value>& list) {
  constexpr std::size_t kShortList = 24;
  if (!subject.words.empty()) {
    return test_words(subject, [&](std::string_view word) { return find_word(list, word).has_value(); });
  }
  Bitmap found(subject.size());
  if (list.size() > std::max(subject.size(), kShortList)) {
    // Preparing a list that is longer than the block would cost more than searching it.
    subject.present.for_each([&](std::size_t row) {
      const std::int64_t divisor = subject.divisors.empty() ? subject.denominator : subject.divisors[row];
      const rules::Value value = divisor == 1 ? rules::Number(subject.units[row])
                                              : rules::Number::fraction(subject.units[row], divisor);
      if (std::binary_search(list.begin(), list.end(), value)) found.set(row);
    });
  } else if (list.size() <= kShortList || !subject.divisors.empty()) {
    for (const rules::Value& item : list) found |= compare(Op::Equal, subject, item).yes;
  } else if (subject.present.any()) {
    const std::vector<std::uint32_t> ranks = rank(subject.units, steps_of(subject, list));
    found = Bitmap::where(ranks.size(), [&](std::size_t row) { return ranks[row] % 2 == 1; });
  }
  return split(std::move(found), subject.present);
}

Truths test_words(const Vector& texts, const std::function<bool(std::string_view)>& test) {
  constexpr std::size_t kFewWords = 4;
  const Bitmap passing =
      Bitmap::where(texts.words.size(), [&](std::size_t i) { return test(texts.words[i]); });
  const bool most_pass = passing.count() * 2 > passing.size();
  const Bitmap fewer = most_pass ? ~passing : passing;
  if (fewer.count() > kFewWords) {
    return split(Bitmap::where(texts.size(), [&](std::size_t row) { return passing.test(texts.units[row]); }),
                 texts.present);
  }
  Bitmap found(texts.size());
  fewer.for_each([&](std::int64_t code) { found |= in_range(texts.units, code, code); });
  return split(most_pass ? ~found : std::move(found), texts.present);
}

std::vector<Code> classify(const Vector& subject, const Dimension& dimension) {
  std::vector<Code> codes;
  if (!subject.present.any()) {
    codes.resize(subject.size());
  } else if (subject.words.empty()) {
    codes = classify_units(subject, dimension);
  } else {
    for (const std::string_view word : subject.words) {
      const std::optional<std::size_t> point = find_word(dimension.points, word);
      codes.push_back(point ? Dimension::code_of_point(*point) : Dimension::kOther);
    }
    codes = look_up(subject.units, codes, 0);
  }
  (~subject.present).for_each([&](std::size_t row) { codes[row] = Dimension::kMissing; });
  return codes;
}

Code classify(const rules::Value& value, const Dimension& dimension) {
  if (rules::is_null(value)) return Dimension::kMissing;
  const auto next = std::lower_bound(dimension.points.begin(), dimension.points.end(), value);
  const Code code = Dimension::code_of_point(next - dimension.points.begin());
  if (next != dimension.points.end() && *next == value) return code;
  return std::holds_alternative<rules::Number>(value) ? code - 1 : Dimension::kOther;
}

}  // namespace satbo::log
