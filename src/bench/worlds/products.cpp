#include "bench/worlds/products.hpp"

#include <fmt/compile.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

#include "base/random.hpp"
#include "rules/evaluator.hpp"
#include "satbo/error.hpp"

namespace satbo::bench {
namespace {

constexpr std::size_t kProducts = 60;
/// The commonest product has this cap, so that there is traffic beyond every other.
constexpr int kHighestCap = 5000;

std::int64_t cents_around(Random& random, double median) {
  return 1 + std::llround(100 * median * std::exp(random.normal()));
}

}  // namespace

ProductWorld::ProductWorld(std::uint64_t seed) : seed_(seed), caps_{kHighestCap} {
  Random random(seed);
  while (caps_.size() < kProducts)
    caps_.push_back(random.pick(std::vector{150, 200, 250, 300, 400, 500, 600, 750}));
  for (const auto& [first, last] : {std::pair{1, 4}, {5, 12}, {13, 25}, {26, 50}})
    uncapped_.push_back(static_cast<std::size_t>(random.between(first, last)));
  uncapped_.push_back(kProducts - 1);
}

std::string ProductWorld::rules() const {
  std::string text = "RULE positive: amount > 0\n";
  for (std::size_t i = 0; i < kProducts; ++i) {
    if (std::ranges::count(uncapped_, i) == 0)
      text += fmt::format("RULE cap_{0}: IF product = 'p{0:02}' THEN amount <= {1}\n", i, caps_[i]);
  }
  return text;
}

std::string ProductWorld::acceptance_in_sql() const {
  std::string text = "amount > 0";
  for (std::size_t i = 0; i < kProducts; ++i) {
    if (std::ranges::count(uncapped_, i) == 0)
      text += fmt::format(" AND NOT (product = 'p{:02}' AND amount > {})", i, caps_[i]);
  }
  return text;
}

void ProductWorld::write_log(const std::string& path, std::uint64_t rows) const {
  constexpr std::array kChannels{"web", "app", "pos"};
  constexpr std::array kCountries{"DE", "FR", "NL", "GB", "US", "TR"};
  constexpr std::size_t kFlushBytes = 1 << 20;
  std::vector<double> shares_so_far{1};
  for (std::size_t rank = 2; rank < kProducts; ++rank)
    shares_so_far.push_back(shares_so_far.back() + std::pow(static_cast<double>(rank), -2));
  Random random(seed_);
  std::ofstream file(path, std::ios::binary);
  std::string text = "id,product,channel,country,day,amount,fee,balance\n";
  for (std::uint64_t row = 0; row < rows; ++row) {
    const bool is_rarest = row * kRarestRows / rows != (row + 1) * kRarestRows / rows;
    const auto product =
        is_rarest ? kProducts - 1
                  : static_cast<std::size_t>(
                        std::ranges::lower_bound(shares_so_far, random.uniform() * shares_so_far.back()) -
                        shares_so_far.begin());
    const std::int64_t cap = std::int64_t{100} * caps_[product];
    std::int64_t amount = cap + 1;
    while (amount > cap) amount = cents_around(random, 200);
    if (random.chance(0.001) && std::ranges::count(uncapped_, product) == 0) amount += cap;
    const std::int64_t fee = cents_around(random, 1);
    const std::int64_t balance = cents_around(random, 1000);
    const char* channel = kChannels[random.below(kChannels.size())];
    const char* country = kCountries[random.below(kCountries.size())];
    const std::uint64_t day = row * 12 * 28 / rows;
    fmt::format_to(std::back_inserter(text),
                   FMT_COMPILE("{},p{:02},{},{},2024-{:02}-{:02},{}.{:02},{}.{:02},{}.{:02}\n"), row + 1,
                   product, channel, country, 1 + day / 28, 1 + day % 28, amount / 100, amount % 100,
                   fee / 100, fee % 100, balance / 100, balance % 100);
    if (text.size() < kFlushBytes && row + 1 < rows) continue;
    file << text;
    text.clear();
  }
  if (!file.flush()) throw ExternalError("cannot write " + path);
}

std::size_t ProductWorld::caps_found(const std::vector<rules::Rule>& patches,
                                     const rules::Schema& schema) const {
  return static_cast<std::size_t>(std::ranges::count_if(uncapped_, [&](std::size_t product) {
    const auto passes = [&](int amount) {
      rules::Row row(schema.size());
      row[find_field(schema, "product").value()] = fmt::format("p{:02}", product);
      row[find_field(schema, "amount").value()] = rules::Number(amount);
      return accepts(patches, row);
    };
    return passes(caps_[product]) && !passes(caps_[product] * 3 / 2);
  }));
}

}  // namespace satbo::bench
