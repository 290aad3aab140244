#include "bench/worlds/wide.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"
#include "rules/printer.hpp"

namespace satbo::bench {
namespace {

using rules::Expr;
using rules::Number;
using rules::Type;

constexpr std::size_t kWideFlags = 40;
constexpr std::size_t kWideCategories = 49;
constexpr std::size_t kWideNumbers = 10;
constexpr std::size_t kWideAmount = kWideFlags + kWideCategories + kWideNumbers;
constexpr std::int64_t kNumbersBelow = 100;

class WideMaker {
 public:
  explicit WideMaker(std::uint64_t seed) : random_(seed) {
    for (std::size_t field = 0; field < kWideAmount; ++field) {
      const bool is_number = field >= kWideFlags + kWideCategories;
      schema_.push_back({.name = fmt::format("f{}", field), .type = is_number ? Type::Number : Type::Text});
      if (is_number) schema_.back().scale = 0;
      std::vector<double>& shares = shares_.emplace_back(is_number            ? 0
                                                         : field < kWideFlags ? 2
                                                                              : random_.between(3, 8));
      double sum = 0;
      for (double& share : shares) sum += share = 0.25 + random_.uniform();
      for (double& share : shares) share /= sum;
    }
    schema_.push_back({.name = "amount", .type = Type::Number, .scale = 2});
  }

  WideWorld make(std::size_t rows) {
    WideWorld world{"RULE positive: amount > 0\n", nullptr, kWideAmount};
    std::vector<WideWorld::Planted> caps;
    for (std::size_t rule = 0; rule < 10; ++rule) {
      const WideWorld::Planted& cap =
          caps.emplace_back(cap_under(1 + rule % 2, 0.01, 0.2, {400, 600, 1000, 2000}));
      world.rules += fmt::format("RULE cap_{}: IF {} THEN amount <= {}\n", rule,
                                 print(rules::all_of(cap.conditions)), cap.cap.to_string());
    }
    for (const std::size_t length : {3, 3, 4, 4, 5, 5})
      caps.push_back(
          world.planted.emplace_back(cap_under(length, 0.001, 0.03, {100, 120, 150, 200, 250, 300})));
    log::TableBuilder builder(schema_);
    for (std::size_t row = 0; row < rows; ++row) builder.add(row_under(caps));
    world.log = std::make_shared<log::Table>(builder.finish());
    return world;
  }

 private:
  static std::string value_named(std::size_t value) { return fmt::format("v{}", value); }

  WideWorld::Planted cap_under(std::size_t length, double least, double most, const std::vector<int>& caps) {
    while (true) {
      std::set<std::size_t> fields;
      while (fields.size() < length) fields.insert(random_.below(kWideAmount));
      WideWorld::Planted cap{{}, random_.pick(caps)};
      double share = 1;
      for (const std::size_t field : fields) {
        const Expr subject = rules::field_ref(schema_, field);
        const std::size_t value = random_.below(shares_[field].empty() ? 4 : shares_[field].size());
        const std::int64_t threshold = 20 + 10 * static_cast<std::int64_t>(value);
        share *=
            shares_[field].empty() ? static_cast<double>(threshold) / kNumbersBelow : shares_[field][value];
        cap.conditions.push_back(shares_[field].empty() ? compare(rules::Op::Less, subject, Number(threshold))
                                                        : rules::one_of(subject, {value_named(value)}));
      }
      if (share >= least && share <= most) return cap;
    }
  }

  rules::Row row_under(const std::vector<WideWorld::Planted>& caps) {
    rules::Row row;
    double median = 100;
    for (const std::vector<double>& shares : shares_) {
      std::size_t value = 0;
      for (double left = random_.uniform(); value + 1 < shares.size() && (left -= shares[value]) > 0;)
        ++value;
      if (row.size() == kWideFlags || row.size() == kWideFlags + 1)
        median *= 0.8 + 0.1 * static_cast<double>(value);
      row.push_back(shares.empty() ? rules::Value(Number(random_.between(0, kNumbersBelow - 1)))
                                   : value_named(value));
    }
    Number most = 1'000'000;
    for (const WideWorld::Planted& cap : caps) {
      if (std::ranges::all_of(cap.conditions, [&](const Expr& condition) { return holds(condition, row); }))
        most = std::min(most, cap.cap);
    }
    Number amount = most + 1;
    while (amount > most)
      amount = Number::decimal(1 + std::llround(100 * median * std::exp(0.9 * random_.normal())), 2);
    row.emplace_back(amount);
    return row;
  }

  Random random_;
  rules::Schema schema_;
  /// For each field, of its values; none for a number.
  std::vector<std::vector<double>> shares_;
};

}  // namespace

WideWorld wide_world(std::size_t rows, std::uint64_t seed) {
  return WideMaker(seed).make(rows);
}

}  // namespace satbo::bench
