#include "bench/worlds/production.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/random.hpp"

namespace satbo::bench {
namespace {

constexpr std::size_t kAmounts = 40;
constexpr std::size_t kCategories = 57;
constexpr std::size_t kRulesOfALine = 12;

/// A cap on an amount, or a shorter list for a category; one in four holds in one channel only.
struct Demand {
  std::size_t field;
  std::int64_t most;
  bool only_online;
};

struct Payment {
  std::size_t product = 0;
  bool online = false;
  /// Cents, then the places of values.
  std::vector<std::int64_t> cells;
};

std::int64_t values_of(std::size_t field) {
  return 3 + static_cast<std::int64_t>(field % 6);
}

std::int64_t median_cents(std::size_t field) {
  return 2000 * (1 + static_cast<std::int64_t>(field % 10));
}

std::int64_t draw_cell(Random& random, std::size_t field) {
  if (field >= kAmounts) return random.between(0, values_of(field) - 1);
  return 1 + std::llround(static_cast<double>(median_cents(field)) * std::exp(random.normal()));
}

std::string name_of(std::size_t field) {
  return field == 0 ? "amount" : fmt::format("{}{}", field < kAmounts ? "sum" : "attribute", field);
}

std::string statement_of(std::size_t product, const Demand& demand) {
  std::string body = fmt::format("<= {}", demand.most / 100);
  if (demand.field >= kAmounts) {
    body = "IN ('v0'";
    for (std::int64_t value = 1; value <= demand.most; ++value) body += fmt::format(", 'v{}'", value);
    body += ")";
  }
  return fmt::format("RULE p{0}_{1}: IF product = 'p{0}'{2} THEN {1} {3}", product, name_of(demand.field),
                     demand.only_online ? " AND channel = 'online'" : "", body);
}

std::string line_of(std::size_t number, const Payment& payment) {
  std::string line = fmt::format("{},p{},{}", number, payment.product, payment.online ? "online" : "store");
  for (std::size_t field = 0; field < payment.cells.size(); ++field) {
    const std::int64_t cell = payment.cells[field];
    line += field < kAmounts ? fmt::format(",{}.{:02}", cell / 100, cell % 100) : fmt::format(",v{}", cell);
  }
  return line + "\n";
}

Payment honest_payment(Random& random, std::size_t product, bool online, const std::vector<Demand>& demands) {
  Payment payment{product, online};
  for (std::size_t field = 0; field < kAmounts + kCategories; ++field)
    payment.cells.push_back(draw_cell(random, field));
  for (const Demand& demand : demands) {
    while ((online || !demand.only_online) && payment.cells[demand.field] > demand.most)
      payment.cells[demand.field] = draw_cell(random, demand.field);
  }
  return payment;
}

}  // namespace

ProductionWorld production_world(std::size_t products, std::size_t rows, std::uint64_t seed) {
  Random random(seed);
  ProductionWorld world{.csv = "id,product,channel"};
  std::vector<std::size_t> fields(kAmounts + kCategories);
  std::iota(fields.begin(), fields.end(), 0);
  for (const std::size_t field : fields) world.csv += "," + name_of(field);
  world.csv += "\n";
  std::vector<std::vector<Demand>> lines(products);
  for (std::size_t product = 0; product < products; ++product) {
    random.shuffle(fields);
    std::iter_swap(fields.begin(), std::ranges::find(fields, 0));
    for (std::size_t i = 0; i < kRulesOfALine; ++i) {
      const std::size_t field = fields[i];
      const Demand demand{field,
                          field < kAmounts ? median_cents(field) * random.between(1, 3)
                                           : random.between(0, values_of(field) - 2),
                          i % 4 == 3};
      lines[product].push_back(demand);
      world.rules.push_back(statement_of(product, demand));
    }
    for (const Demand& demand : lines[product]) {
      Payment attack = honest_payment(random, product, true, lines[product]);
      attack.cells[demand.field] = demand.field < kAmounts ? 2 * demand.most : values_of(demand.field) - 1;
      world.attacks.push_back(line_of(rows + world.attacks.size() + 1, attack));
    }
  }
  for (std::size_t row = 1; row <= rows; ++row) {
    // The largest line has about twenty times the traffic of the smallest.
    const auto product =
        static_cast<std::size_t>(std::pow(random.uniform(), 2) * static_cast<double>(products));
    world.csv += line_of(row, honest_payment(random, product, random.chance(0.5), lines[product]));
  }
  return world;
}

}  // namespace satbo::bench
