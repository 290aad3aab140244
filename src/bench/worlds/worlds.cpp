#include <algorithm>
#include <cmath>

#include "bench/worlds/world.hpp"
#include "rules/calendar.hpp"

namespace satbo::bench {

using rules::Number;
using rules::Row;
using rules::Value;

namespace {

constexpr std::int64_t kFirstDay = 20'000 * rules::kSecondsPerDay;

/// Each option is `decay` times as likely as the one before.
std::string ranked(Random& random, const std::vector<std::string>& options, double decay) {
  const double mass = 1 - std::pow(decay, static_cast<double>(options.size()));
  const auto place = static_cast<std::size_t>(std::log1p(-random.uniform() * mass) / std::log(decay));
  return options[std::min(place, options.size() - 1)];
}

double lognormal(Random& random, double median, double spread) {
  return median * std::exp(spread * random.normal());
}

double pareto(Random& random, double least, double index) {
  return least * std::pow(1 - random.uniform(), -1 / index);
}

Number money(double amount) {
  return Number::decimal(std::max<std::int64_t>(1, std::llround(amount * 100)), 2);
}

Number whole(double value) {
  return static_cast<std::int64_t>(value);
}

Number serial(std::size_t tries) {
  return static_cast<std::int64_t>(tries) + 1;
}

Number moment(std::size_t tries) {
  return kFirstDay + serial(tries) * 97;
}

World cards() {
  return {"cards", R"(
FIELD id INTEGER
FIELD made_at TIMESTAMP
FIELD tier TEXT
FIELD channel TEXT
FIELD country TEXT
FIELD currency TEXT
FIELD verified BOOLEAN
FIELD amount DECIMAL(2)
RULE amount__positive: amount > 0
RULE amount__overall: amount <= 5000
RULE amount__basic: IF tier = 'basic' THEN amount <= 400
RULE amount__plus_atm: IF tier = 'plus' AND channel = 'atm' THEN amount <= 250
RULE amount__phone: IF channel = 'phone' THEN amount <= 150
RULE tier__known: tier IN ('basic', 'plus', 'gold')
RULE currency__known: currency IN ('EUR', 'USD', 'GBP', 'CHF')
RULE currency__atm: IF channel = 'atm' THEN currency IN ('EUR', 'CHF')
RULE country__phone: IF channel = 'phone' THEN country <> 'FR'
RULE verified__large: IF channel = 'web' AND amount > 300 THEN verified = TRUE
)",
          [](Random& random, std::size_t tries) {
            return Row{serial(tries),
                       moment(tries),
                       ranked(random, {"basic", "plus", "gold"}, 0.6),
                       ranked(random, {"pos", "web", "atm", "phone"}, 0.55),
                       ranked(random, {"DE", "FR", "IT", "ES", "NL", "AT", "PL"}, 0.7),
                       ranked(random, {"EUR", "USD", "GBP", "CHF"}, 0.45),
                       random.chance(0.6),
                       money(lognormal(random, 120, 1.5))};
          }};
}

World transfers() {
  return {"transfers", R"(
FIELD reference TEXT
FIELD rail TEXT
FIELD segment TEXT
FIELD purpose TEXT
FIELD account_age_days INTEGER
FIELD amount DECIMAL(2)
FIELD daily_limit DECIMAL(2)
RULE amount__instant: IF rail = 'instant' THEN amount <= 1500
RULE amount__retail_wire: IF segment = 'retail' AND rail = 'wire' THEN amount <= 2500
RULE amount__new: IF account_age_days < 30 THEN amount <= 750
RULE amount__cheque: IF rail = 'cheque' THEN amount <= daily_limit
RULE purpose__retail: IF segment = 'retail' THEN purpose NOT IN ('payroll', 'dividend')
RULE rail__charity: IF segment = 'charity' THEN rail <> 'instant'
RULE rail__known: rail IN ('ach', 'instant', 'wire', 'cheque')
RULE account_age_days__sign: account_age_days >= 0
)",
          [](Random& random, std::size_t /*tries*/) {
            return Row{"T" + std::to_string(random.below(1'000'000'000)),
                       ranked(random, {"ach", "instant", "wire", "cheque"}, 0.6),
                       ranked(random, {"retail", "business", "charity"}, 0.4),
                       ranked(random, {"invoice", "rent", "payroll", "gift", "tax", "dividend"}, 0.7),
                       whole(lognormal(random, 300, 1.4)),
                       money(pareto(random, 100, 0.9)),
                       money(random.pick<double>({300, 500, 1000, 5000}))};
          }};
}

World refunds() {
  return {"refunds", R"(
FIELD kind TEXT
FIELD method TEXT
FIELD store TEXT
FIELD billing_country TEXT
FIELD shipping_country TEXT
FIELD approver TEXT
FIELD amount DECIMAL(2)
FIELD order_value DECIMAL(2)
FIELD cashback DECIMAL(2)
RULE amount__refund: IF kind = 'refund' THEN amount <= order_value
RULE amount__capture: IF kind = 'capture' THEN amount = order_value
RULE amount__voucher: IF method = 'voucher' THEN amount <= 100
RULE cashback__credit: IF method IN ('credit', 'voucher') THEN cashback = 0
RULE approver__writeoff: IF kind = 'writeoff' THEN approver IS NOT NULL
RULE shipping_country__wallet: IF method = 'wallet' THEN shipping_country = billing_country
RULE method__outlet: IF store = 'outlet' AND kind = 'refund' THEN method <> 'credit'
)",
          [](Random& random, std::size_t /*tries*/) {
            const std::vector<std::string> countries{"US", "CA", "MX", "GB", "JP"};
            const std::string kind = ranked(random, {"sale", "capture", "refund", "writeoff"}, 0.5);
            const std::string billing = ranked(random, countries, 0.5);
            const Number order = money(lognormal(random, 60, 1));
            return Row{kind,
                       ranked(random, {"debit", "credit", "wallet", "voucher"}, 0.6),
                       ranked(random, {"main", "online", "outlet"}, 0.6),
                       billing,
                       random.chance(0.7) ? billing : ranked(random, countries, 0.8),
                       random.chance(0.4) ? Value(ranked(random, {"lead", "manager"}, 0.5)) : Value(),
                       random.chance(kind == "capture" ? 0.8 : 0.1) ? order : money(lognormal(random, 50, 1)),
                       order,
                       random.chance(0.7) ? Number(0) : money(lognormal(random, 15, 0.6))};
          }};
}

World invoices() {
  return {"invoices", R"(
FIELD invoice_no INTEGER
FIELD issued DATE
FIELD due DATE
FIELD terms TEXT
FIELD status_code INTEGER
FIELD quantity INTEGER
FIELD unit_price DECIMAL(2)
FIELD net DECIMAL(2)
FIELD services DECIMAL(2)
FIELD shipping DECIMAL(2)
FIELD discount DECIMAL(2)
FIELD payable DECIMAL(2)
RULE due__order: due >= issued
RULE due__prepaid: IF terms = 'prepaid' THEN due = issued
RULE status_code__known: status_code IN (10, 20, 40)
RULE net__product: net = quantity * unit_price
RULE payable__sum: payable = services + shipping - discount
RULE terms__disputed: IF status_code = 40 THEN terms <> 'credit'
)",
          [](Random& random, std::size_t tries) {
            const Number issued = kFirstDay + (serial(tries) / 90).floor() * rules::kSecondsPerDay;
            const Number quantity = whole(1 + lognormal(random, 3, 1));
            const Number price = money(lognormal(random, 40, 0.9));
            const Number net = random.chance(0.95) ? quantity * price : money(lognormal(random, 150, 1));
            const Number services = money(lognormal(random, 200, 0.8));
            const Number shipping = money(random.pick<double>({4.9, 9.9, 24}));
            const Number discount = random.chance(0.8) ? Number(0) : money(lognormal(random, 3, 0.5));
            return Row{
                serial(tries),
                issued,
                issued + rules::kSecondsPerDay * random.pick<int>({0, 0, 14, 30, 60, -7}),
                ranked(random, {"credit", "prepaid", "cod"}, 0.6),
                Number(random.pick<int>({10, 10, 10, 20, 20, 30, 40})),
                quantity,
                price,
                net,
                services,
                shipping,
                discount,
                random.chance(0.95) ? services + shipping - discount : money(lognormal(random, 150, 1))};
          }};
}

World payouts() {
  return {"payouts", R"(
FIELD seller_id INTEGER
FIELD industry TEXT
FIELD country TEXT
FIELD speed TEXT
FIELD kyc TEXT
FIELD amount DECIMAL(2)
FIELD balance DECIMAL(2)
RULE amount__risky: IF industry IN ('gaming', 'crypto', 'tickets') THEN amount <= 600
RULE amount__abroad: IF country <> 'US' THEN amount <= 3000
RULE amount__unchecked: IF kyc = 'none' AND speed = 'instant' THEN amount <= 120
RULE amount__funded: IF speed = 'instant' THEN amount <= balance
RULE amount__wire: IF speed = 'wire' THEN amount >= 100
RULE speed__country: IF country IN ('BR', 'IN') THEN speed <> 'instant'
RULE kyc__crypto: IF industry = 'crypto' THEN kyc = 'full'
)",
          [](Random& random, std::size_t /*tries*/) {
            const std::string industry = ranked(
                random,
                {"retail", "food", "travel", "gaming", "software", "health", "tickets", "fashion", "crypto",
                 "books", "music", "sport", "garden", "toys", "art", "pets", "tools", "beauty"},
                0.87);
            const double typical = industry == "travel" ? 900 : industry == "food" ? 90 : 300;
            return Row{Number(random.between(1000, 5000)),
                       industry,
                       ranked(random,
                              {"US", "GB", "DE", "BR", "IN", "CA", "AU", "FR", "JP", "SG", "MX", "SE"}, 0.72),
                       ranked(random, {"standard", "instant", "wire"}, 0.5),
                       ranked(random, {"full", "light", "none"}, 0.55),
                       money(lognormal(random, typical, 1.7)),
                       money(lognormal(random, 1500, 1.2))};
          }};
}

World loans() {
  return {"loans", R"(
FIELD product TEXT
FIELD grade TEXT
FIELD age INTEGER
FIELD instalments INTEGER
FIELD secured BOOLEAN
FIELD principal DECIMAL(2)
FIELD income DECIMAL(2)
RULE instalments__list: instalments IN (3, 6, 12, 24, 36)
RULE instalments__payday: IF product = 'payday' THEN instalments <= 6
RULE principal__young: IF age < 21 THEN principal <= 2000
RULE principal__grade: IF grade = 'D' THEN principal <= 3500
RULE principal__unsecured_car: IF product = 'car' AND secured = FALSE THEN principal <= 6000
RULE principal__income: IF product = 'personal' THEN principal <= income
RULE grade__payday: IF product = 'payday' THEN grade <> 'C'
RULE secured__home: IF product = 'home' THEN secured = TRUE
)",
          [](Random& random, std::size_t /*tries*/) {
            return Row{ranked(random, {"personal", "car", "payday", "home"}, 0.7),
                       ranked(random, {"A", "B", "C", "D"}, 0.75),
                       Number(random.between(18, 70)),
                       Number(random.pick<int>({3, 6, 9, 12, 12, 24, 36, 48})),
                       random.chance(0.45),
                       Number(100) * whole(2 + lognormal(random, 35, 1)),
                       money(lognormal(random, 9000, 0.6))};
          }};
}

/// Customers come back, and each segment spends at its own scale, so that few rows come near a limit.
World wallets() {
  return {"wallets", R"(
FIELD customer_id INTEGER
FIELD plan TEXT
FIELD region TEXT
FIELD action TEXT
FIELD device TEXT
FIELD amount DECIMAL(2)
RULE amount__junior: IF plan = 'junior' THEN amount <= 200
RULE amount__topup: IF action = 'topup' AND device = 'kiosk' THEN amount <= 300
RULE amount__north: IF region = 'north' AND action = 'send' THEN amount <= 450
RULE amount__overall: amount <= 20000
RULE action__junior: IF plan = 'junior' THEN action <> 'invest'
RULE device__watch: IF action IN ('send', 'invest') THEN device <> 'watch'
)",
          [](Random& random, std::size_t /*tries*/) {
            const std::int64_t customer = random.between(1, random.between(1, 2000));
            Random traits(static_cast<std::uint64_t>(customer));
            const std::string plan = ranked(traits, {"standard", "junior", "premium"}, 0.45);
            const std::string region = ranked(traits, {"south", "west", "north", "east"}, 0.8);
            const std::string action = ranked(random, {"pay", "send", "topup", "invest"}, 0.6);
            const std::string device = ranked(random, {"phone", "desktop", "kiosk", "watch"}, 0.55);
            double typical = plan == "premium" ? 900 : 250;
            if (region == "north" && action == "send") typical = 50;
            if (action == "topup" && device == "kiosk") typical = 35;
            return Row{Number(customer), plan,
                       region,           action,
                       device,           money(lognormal(random, plan == "junior" ? 20 : typical, 0.85))};
          }};
}

}  // namespace

std::vector<World> all_worlds() {
  return {cards(), transfers(), refunds(), invoices(), payouts(), loans(), wallets()};
}

}  // namespace satbo::bench
