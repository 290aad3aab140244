#include "audit/synthetic.hpp"

#include <algorithm>
#include <map>

#include "audit/proof/targets.hpp"
#include "base/random.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {

using rules::Number;
using rules::Value;

namespace {

/// Uniform between the extremes of an ordered field, or among the values of any other.
Value random_value(const rules::Field& field, const std::vector<Value>& ascending, Random& random) {
  if (ascending.empty()) return {};
  if (!is_ordered(field.type) || !field.allowed.empty()) return random.pick(ascending);
  const auto& low = std::get<Number>(ascending.front());
  const double steps = ((std::get<Number>(ascending.back()) - low) / field.step()).to_double();
  return low + field.step() * static_cast<rules::Int128>(random.uniform() * (steps + 1));
}

std::vector<Value> values_in(const log::Table& sample, std::size_t field) {
  std::set<Value> values;
  for (std::size_t row = 0; row < sample.size(); ++row) values.insert(sample.value(row, field));
  values.erase(Value());
  return {values.begin(), values.end()};
}

struct Source {
  const Gap* gap;
  std::size_t place;
  bool is_of_a_finding;
  /// Rows of the sample.
  std::vector<std::size_t> unused;
};

std::vector<Source> sources_in(const Report& report, Random& random) {
  std::vector<Source> sources;
  sources.reserve(report.gaps.size());
  for (std::size_t place = 0; place < report.gaps.size(); ++place)
    sources.push_back({&report.gaps[place], place, false});
  for (std::size_t place = 0; place < report.findings.size(); ++place) {
    for (const Gap* proof : report.findings[place].proofs()) {
      if (!proof->change->is_plain()) sources.push_back({proof, place, true});
    }
  }
  for (Source& source : sources)
    random.shuffle(source.unused = report.sample->matches(source.gap->exposure).indices());
  return sources;
}

/// A row of the log that equals a transaction would be a precedent of its gap, so only those gaps need this.
void drop_rows_of_the_log(std::vector<Synthetic::Transaction>& transactions,
                          const std::map<rules::Row, const Gap*>& gaps, const Report& report, log::Log& log) {
  const auto in_doubt = [&](const Synthetic::Transaction& transaction) {
    return gaps.at(transaction.row)->precedents > 0;
  };
  std::vector<rules::Expr> twins;
  for (const Synthetic::Transaction& transaction : transactions) {
    if (!in_doubt(transaction)) continue;
    std::vector<rules::Expr> cells;
    for (std::size_t field = 0; field < transaction.row.size(); ++field) {
      if (report.rules.schema[field].window) continue;
      const rules::Expr subject = rules::field_ref(report.rules.schema, field);
      cells.push_back(rules::is_null(transaction.row[field])
                          ? missing(subject)
                          : rules::one_of(subject, {transaction.row[field]}));
    }
    twins.push_back(all_of(cells));
  }
  if (twins.empty()) return;
  const std::vector<Count> counts = log.count(twins);
  auto count = counts.begin();
  std::erase_if(transactions, [&](const Synthetic::Transaction& transaction) {
    return in_doubt(transaction) && *count++ > 0;
  });
}

}  // namespace

Synthetic synthesize(const Report& report, log::Log& log, std::size_t count, std::uint64_t seed) {
  Random random(seed);
  const rules::Schema& schema = report.rules.schema;
  std::vector<Source> sources = sources_in(report, random);
  Synthetic result;
  std::map<rules::Row, const Gap*> written;
  while (written.size() < count &&
         !std::ranges::all_of(sources, &std::vector<std::size_t>::empty, &Source::unused)) {
    for (auto& [gap, place, is_of_a_finding, unused] : sources) {
      if (unused.empty() || written.size() == count) continue;
      const std::size_t source = unused.back();
      unused.pop_back();
      rules::Row row = report.sample->row(source);
      const std::vector<Value> values =
          changes_of(row, gap->action, gap->change->field, schema, gap->targets);
      if (values.empty()) continue;
      row = gap->change->applied_to(row, random.pick(values));
      recompute_columns(report.rules, row);
      if (written.emplace(row, gap).second)
        result.transactions.push_back(
            {row, place, is_of_a_finding,
             log.has_row_numbers() ? std::optional(report.sample->row_number(source)) : std::nullopt});
    }
  }
  drop_rows_of_the_log(result.transactions, written, report, log);
  std::map<std::size_t, std::vector<Value>> ranges;
  for (const Synthetic::Transaction& transaction : result.transactions) {
    const std::size_t field = written.at(transaction.row)->change->field;
    if (!ranges.contains(field)) ranges[field] = values_in(*report.sample, field);
    rules::Row guess = report.sample->row(random.below(report.sample->size()));
    guess[field] = random_value(schema[field], ranges[field], random);
    result.accepted += accepts(report.rules, transaction.row) ? 1 : 0;
    result.baseline_accepted += accepts(report.rules, guess) ? 1 : 0;
  }
  return result;
}

}  // namespace satbo::audit
