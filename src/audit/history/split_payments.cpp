// Limits on what one account does within a period: a sum, a number of payments, or of different values.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "audit/findings/priors.hpp"
#include "audit/history/proposal.hpp"
#include "audit/history/walls.hpp"
#include "audit/survey/ladder.hpp"
#include "audit/wording.hpp"
#include "base/text.hpp"
#include "rules/build.hpp"
#include "rules/printer.hpp"

namespace satbo::audit {
namespace {

using rules::Aggregate;
using rules::Expr;
using rules::Number;

constexpr std::size_t kMostCopies = 60;
constexpr std::size_t kMostCountedFields = 4;
/// Left above the highest counter, where traffic shows no limit of its own.
constexpr double kCounterHeadroom = 1.25;
/// With fewer periods, the highest says little of the next.
constexpr std::size_t kFewestPeaks = 200;
/// An account that spends more caps than this in a day keeps within nothing that the cap's author had in
/// mind.
constexpr int kMostCapsADay = 12;
constexpr std::size_t kMostScopes = 3;

/// A rule's limit on one payment, where it applies.
struct PaymentCap {
  Expr scope;
  Number most;
};

/// Those that apply to most rows first.
std::vector<PaymentCap> caps_in(const Past& past) {
  std::multimap<log::Count, PaymentCap, std::greater<>> found;
  for (const rules::Rule& rule : past.rules().rules) {
    for (const Expr& part : conjuncts(rule.body)) {
      const bool is_bound = part->op == rules::Op::Less || part->op == rules::Op::LessEqual ||
                            (part->op == rules::Op::Between && !part->negated);
      const auto* most = is_bound ? std::get_if<Number>(&part->args.back()->value) : nullptr;
      if (most != nullptr && *most > 0 && past.cast().amount &&
          plainly_tested_field(part) == past.cast().amount && !reads_history(rule.precondition))
        found.emplace(past.table().matches(rule.precondition).count(), PaymentCap{rule.precondition, *most});
    }
  }
  std::vector<PaymentCap> caps;
  for (const auto& [rows, cap] : found) {
    if (rows >= kFewestPeaks && caps.size() < kMostScopes) caps.push_back(cap);
  }
  return caps;
}

struct Meter {
  const Period* period;
  rules::Window window;
  /// Of the honest rows, and of the earlier ones.
  std::vector<double> peaks;
  std::vector<double> earlier_peaks;
  /// Without a wall, the periods with one payment are among the peaks.
  std::optional<Wall> wall;

  bool is_like(const Meter& other) const {
    return window.function == other.window.function && same(window.operand, other.window.operand);
  }
  /// Whether it counts every row that the other does.
  bool takes_in(const Meter& other) const {
    return is_constant(window.filter, true) || same(window.filter, other.window.filter);
  }
};

class VelocitySearch {
 public:
  VelocitySearch(Past& past, std::size_t entity, const std::optional<Ledger>& ledger)
      : past_(past),
        entity_(entity),
        ledger_(ledger),
        periods_(past.periods(entity)),
        histories_(past.histories(entity)) {}

  /// The caps are those of the payer; none for any other entity.
  void run(const std::vector<PaymentCap>& caps, std::vector<Proposal>& proposals) {
    for (const Period& period : periods_) read_meters(period, rules::truth(true));
    for (const PaymentCap& cap : caps) {
      const auto is_read = [&](const Meter& meter) { return same(meter.window.filter, cap.scope); };
      if (std::ranges::any_of(meters_, is_read)) continue;
      for (const Period& period : periods_) {
        if (period.adjective != "hourly") read_meters(period, cap.scope);
      }
    }
    for (const Meter& meter : meters_) {
      if (meter.wall && !is_shadow(meter)) proposals.push_back(proposal_for(meter));
    }
    // Without a wall, one question is enough: why is the day not capped, if each payment is?
    for (const PaymentCap& cap : caps) {
      const auto daily = std::ranges::find_if(meters_, [&](const Meter& meter) {
        return meter.window.function == Aggregate::Sum && meter.period->adjective != "hourly" &&
               same(meter.window.filter, cap.scope);
      });
      const auto is_its_wall = [&](const Meter& meter) {
        return meter.wall && meter.is_like(*daily) && meter.takes_in(*daily);
      };
      if (daily == meters_.end() || daily->peaks.size() < kFewestPeaks ||
          std::ranges::any_of(meters_, is_its_wall))
        continue;
      const Number limit = limit_of(*daily, daily->peaks);
      if (limit >= cap.most && limit <= cap.most * kMostCapsADay)
        return proposals.push_back(proposal_for(*daily));
    }
  }

 private:
  /// Those with the most values, since an account runs through a few without any limit.
  std::vector<std::size_t> counted_fields() const {
    constexpr std::size_t kFewestValues = 5;
    std::vector<std::size_t> fields;
    for (const Axis& axis : past_.survey().axes) {
      if ((axis.is_entity || axis.role == Role::Category) && !axis.is_label && axis.index != entity_ &&
          axis.distinct() >= kFewestValues)
        fields.push_back(axis.index);
    }
    std::ranges::stable_sort(fields, std::greater(),
                             [&](std::size_t field) { return past_.survey().axes[field].distinct(); });
    fields.resize(std::min(fields.size(), kMostCountedFields));
    return fields;
  }

  void read_meters(const Period& period, const Expr& scope) {
    std::vector<rules::Window> windows{period.window};
    if (const auto amount = past_.cast().amount)
      windows.push_back(period.of(Aggregate::Sum, past_.field(*amount)));
    if (period.adjective != "weekly" && is_constant(scope, true)) {
      for (const std::size_t field : counted_fields())
        windows.push_back(period.of(Aggregate::CountDistinct, past_.field(field)));
    }
    for (rules::Window& window : windows) window.filter = scope;
    const log::Bitmap in_scope = past_.table().matches(scope);
    const std::vector<std::vector<double>> values = past_.try_windows(windows);
    const Spells spells(past_, histories_, period);
    for (std::size_t i = 0; i < windows.size(); ++i) {
      const auto peaks_among = [&](const log::Bitmap& rows, double fewest) {
        const log::Bitmap busy =
            log::Bitmap::where(rows.size(), [&](std::size_t row) { return values[0][row] >= fewest; });
        // Standing orders come to the same sum every month.
        return spells.peaks(values[i], rows & in_scope & busy, !windows[i].counts());
      };
      // One payment alone says nothing of a limit on a sum, though it shows how a count thins out.
      const double fewest = windows[i].counts() ? 1 : 2;
      std::optional<Wall> wall = find_wall(peaks_among(past_.honest(), fewest), windows[i].counts());
      if (wall && !holds_back(*wall, peaks_among(past_.honest(), 1))) wall.reset();
      if (!wall && windows[i].counts()) continue;
      meters_.push_back({&period, windows[i], peaks_among(past_.honest(), wall ? fewest : 1),
                         peaks_among(past_.earlier(), wall ? fewest : 1), wall});
    }
  }

  /// Whether another limit, or the want of other values, explains the wall.
  bool is_shadow(const Meter& meter) const {
    const double top = meter.wall.value_or(Wall()).top;
    const bool is_distinct = meter.window.function == Aggregate::CountDistinct;
    if (is_distinct && !has_more_values(meter.window.operand->field, top)) return true;
    return std::ranges::any_of(meters_, [&](const Meter& other) {
      if (!other.wall || &other == &meter || !other.takes_in(meter) || other.period < meter.period)
        return false;
      if (other.is_like(meter)) return limit_of(other, other.peaks) <= limit_of(meter, meter.peaks);
      return is_distinct && other.window.function == Aggregate::Count && other.wall->top <= top;
    });
  }

  bool has_more_values(std::size_t field, double top) const {
    return static_cast<double>(past_.survey().axes[field].distinct()) > top + 1;
  }

  static Number limit_of(const Meter& meter, const std::vector<double>& peaks) {
    const std::optional<Wall> wall = meter.wall ? find_wall(peaks, meter.window.counts()) : std::nullopt;
    const double top = wall ? wall->top : std::ranges::max(peaks) * (meter.wall ? 1 : kCounterHeadroom);
    if (meter.window.counts()) return static_cast<rules::Int128>(std::ceil(top));
    return round_up(Number::decimal(static_cast<rules::Int128>(std::round(100 * top)), 2));
  }

  /// Makes each copy bring a value that those before it didn't, from the commonest.
  void vary(std::size_t field, std::vector<Sequel>& sequels) const {
    const Axis& axis = past_.survey().axes[field];
    std::vector<std::uint32_t> ids;
    for (std::uint32_t id = 1; id <= axis.distinct(); ++id) ids.push_back(id);
    std::ranges::stable_sort(ids, std::greater(), [&](std::uint32_t id) { return axis.rows_of[id]; });
    for (Sequel& sequel : sequels) {
      for (std::size_t i = 0; i < sequel.sent.size(); ++i)
        sequel.sent[i][field] = axis.value(ids[i % ids.size()]);
    }
  }

  Proposal proposal_for(const Meter& meter) {
    const Number limit = limit_of(meter, meter.peaks);
    const std::string account = past_.schema()[entity_].name;
    const Expr& operand = meter.window.operand;
    const bool sums = meter.window.function == Aggregate::Sum;
    const bool is_distinct = meter.window.function == Aggregate::CountDistinct;
    const std::string measure = sums          ? "the sum of " + operand->name
                                : is_distinct ? "the number of different " + operand->name + " values"
                                              : "the number of payments";
    const std::string name = sums ? operand->name : is_distinct ? operand->name + " count" : "count";
    const Expr& scope = meter.window.filter;
    const std::string where = is_constant(scope, true) ? "" : " where " + print(scope);
    Proposal proposal{
        .topic = Topic::SplitPayments,
        .fields = {entity_, past_.cast().time.value_or(entity_)},
        .belief = meter.wall ? priors::kVelocityWall : priors::kThinCap,
        .title =
            fmt::format("{} {} has no limit for each {}{}", measure, meter.period->words, account, where),
        .summary =
            fmt::format("One {} can send payment after payment until {} {} is above {}, and no rule notices.",
                        account, measure, meter.period->words, limit.to_string()),
        .evidence =
            meter.wall
                ? fmt::format(
                      "Traffic comes up to that limit {} and stops there; about {} would have gone beyond.",
                      count_of(std::llround(meter.wall->reaching), "time"), std::llround(meter.wall->missed))
                : fmt::format("Each payment is capped, and no {} comes near that sum in {}.", account,
                              count_of(meter.peaks.size(), "period")),
        .counter = past_.column(meter.window),
        .counter_name = fmt::format("{} {}", sums ? "sum" : "count", meter.period->words)};
    if (sums || is_distinct) proposal.fields.insert(proposal.fields.begin() + (sums ? 0 : 1), operand->field);
    const auto patch = [&](const Number& most) {
      return rules::Rule{rule_name(fmt::format("{} {} by {}", meter.period->adjective, name, account)),
                         rules::all_of({scope, where_present(past_, entity_)}),
                         compare(rules::Op::LessEqual, proposal.counter, most)};
    };
    proposal.patches = {patch(limit)};
    if (!meter.earlier_peaks.empty()) proposal.forerunners = {patch(limit_of(meter, meter.earlier_peaks))};
    const std::size_t copies =
        sums ? kMostCopies : std::min(static_cast<std::size_t>(limit.numerator()) + 1, 10 * kMostCopies);
    // As far apart as the period allows, since a rule may limit a shorter one.
    const std::int64_t apart = meter.period->length / (2 * static_cast<std::int64_t>(copies));
    proposal.sequels =
        repeat_last_rows(past_, entity_, copies, std::max<std::int64_t>(apart, 1), ledger_, {}, scope);
    if (is_distinct) vary(operand->field, proposal.sequels);
    return proposal;
  }

  Past& past_;
  std::size_t entity_;
  const std::optional<Ledger>& ledger_;
  std::vector<Period> periods_;
  std::vector<std::vector<std::size_t>> histories_;
  std::vector<Meter> meters_;
};

}  // namespace

std::vector<Proposal> split_payments(Past& past, const std::optional<Ledger>& ledger) {
  std::vector<Proposal> proposals;
  const Cast& cast = past.cast();
  for (const std::size_t entity : cast.entities) {
    const bool pays = entity == cast.entities[0] && cast.knows_the_payer;
    VelocitySearch(past, entity, ledger).run(pays ? caps_in(past) : std::vector<PaymentCap>(), proposals);
  }
  return proposals;
}

}  // namespace satbo::audit
