// Proposals become findings once a made-up sequel shows that the rules accept what the patches would reject.
#include "audit/history/history.hpp"

#include <algorithm>

#include "audit/findings/allows.hpp"
#include "audit/findings/priors.hpp"
#include "audit/findings/stake.hpp"
#include "audit/relations/guess.hpp"
#include "rules/build.hpp"
#include "rules/evaluator.hpp"

namespace satbo::audit {
namespace {

using rules::Expr;
using rules::Op;

constexpr std::size_t kRowsOfHistory = 100'000;
constexpr double kMostOverrun = 8;
constexpr std::size_t kRowsNumbered = 1000;
/// A patch that has blocked nothing is taken to have been this near to its first row.
constexpr double kBlocksUnseen = 0.25;

/// True of whole histories, about that share of them: those in the middle of the key's values.
Expr some_histories(const Axis& key, double share) {
  const auto distinct = static_cast<double>(key.distinct());
  const auto value_at = [&](double place) {
    return key.value(static_cast<std::uint32_t>(std::clamp(place * distinct, 1.0, distinct)));
  };
  return rules::all_of({compare(Op::GreaterEqual, key.subject(), value_at(0.5 - share / 2)),
                        compare(Op::LessEqual, key.subject(), value_at(0.5 + share / 2))});
}

class Teller {
 public:
  Teller(Past& past, bool numbered) : past_(past), numbered_(numbered) {}

  std::optional<Finding> finding_for(const Proposal& proposal) {
    const log::Table& table = past_.with_columns();
    const Expr stopped = negate(acceptance(proposal.patches));
    const log::Bitmap caught = table.matches(stopped);
    const log::Bitmap exceptions = caught & past_.honest();
    const auto rows = static_cast<double>(past_.honest().count());
    if (proposal.topic != Topic::SplitPayments &&
        static_cast<double>(exceptions.count()) > 2 * exceptions_allowed(rows))
      return std::nullopt;
    const auto story = std::make_shared<Story>(Story{proposal.summary, proposal.evidence});
    Gap gap{.hole = {.field = proposal.fields[0],
                     .region = {.shape = Region::Shape::Relation,
                                .relation = {.subject = past_.field(proposal.fields[0]),
                                             .claim = rules::truth(true)}},
                     .support = past_.honest().count()},
            .change = std::make_shared<Change>(Change{.field = proposal.fields[0]}),
            .kind = proposal.topic == Topic::SplitPayments ? Kind::MissingLimit : Kind::BrokenRelation,
            .precondition = proposal.patches[0].precondition,
            .action = negate(proposal.patches[0].body),
            .exposure = present(past_.field(proposal.fields[0])),
            .patch = proposal.patches[0],
            .short_patch = proposal.patches[0],
            .story = story};
    if (!play_sequels(proposal, stopped, gap, *story)) return std::nullopt;
    story->backtest = backtest_of(proposal, exceptions);

    const auto tally = [&](const log::Bitmap& some) {
      return tally_of(table, some, past_.cast().amount, past_.scale());
    };
    Finding finding{
        .title = proposal.title,
        .fields = proposal.fields,
        .patches = proposal.patches,
        .exposed = tally(past_.honest() & table.matches(rules::all_of({gap.exposure, gap.precondition}))),
        .is_estimate = past_.scale() != 1,
        .exceptions = tally(exceptions),
        .exception_rows = numbers_of(exceptions),
        .bad_stopped = tally(caught & past_.bad())};
    gap.covered = finding.exposed.rows = std::min(finding.exposed.rows, past_.survey().profile.rows);
    gap.precedents = finding.exceptions.rows;
    rules::RuleSet wide{.schema = past_.schema(), .allows = past_.rules().allows};
    finding.narrowed_allows = narrowed_allows(wide, finding.patches);
    finding.leads = {{.topic = proposal.topic,
                      .holes = {gap.hole},
                      .belief = belief_in(proposal, *story),
                      .proofs = {gap}}};
    if (!exceptions.any()) return finding;
    finding.leads[0].belief *= priors::kHasExceptions;
    story->evidence += " A few rows break it all the same.";
    return finding;
  }

 private:
  std::vector<Count> numbers_of(const log::Bitmap& rows) const {
    std::vector<Count> numbers;
    rows.for_each([&](std::size_t row) {
      if (numbered_ && numbers.size() < kRowsNumbered) numbers.push_back(past_.table().row_number(row));
    });
    return numbers;
  }

  /// A limit is a rule only if it stood from the start, in a log that was read whole and doesn't change.
  double belief_in(const Proposal& proposal, const Story& story) const {
    const bool stood = !proposal.forerunners.empty() && story.backtest.blocked == 0;
    const bool is_changing = std::ranges::any_of(
        past_.survey().axes, [](const Axis& axis) { return axis.role == Role::Category && axis.is_open; });
    const bool is_firm = proposal.topic != Topic::SplitPayments || (stood && !is_changing);
    return is_firm ? proposal.belief : std::min(proposal.belief, priors::kUnsteadyLimit);
  }

  Story::Backtest backtest_of(const Proposal& proposal, const log::Bitmap& exceptions) {
    const log::Bitmap later = past_.honest() - past_.earlier();
    Story::Backtest result{.was_tried = !proposal.forerunners.empty() && later.any(),
                           .later_rows = later.count()};
    if (result.was_tried) {
      const log::Bitmap blocked = later - past_.with_columns().matches(acceptance(proposal.forerunners));
      result.blocked = blocked.count();
      result.blocked_rows = numbers_of(blocked);
    }
    const double expected = std::max(
        {kBlocksUnseen, static_cast<double>(result.blocked), static_cast<double>(exceptions.count())});
    result.risk = expected / static_cast<double>(result.was_tried ? later.count() : past_.honest().count());
    return result;
  }

  /// Takes for the example the shortest run of accepted payments that ends in one which the patches stop.
  bool play_sequels(const Proposal& proposal, const Expr& stopped, Gap& gap, Story& story) {
    std::vector<rules::Row> sent;
    for (const Sequel& sequel : proposal.sequels) std::ranges::copy(sequel.sent, std::back_inserter(sent));
    if (sent.empty()) return false;
    const log::Table together = past_.replay(sent);
    const log::Bitmap accepted = together.matches(acceptance(past_.rules()));
    const log::Bitmap caught = together.matches(stopped);
    std::optional<Sequel> best;
    std::size_t first = 0;
    for (const Sequel& sequel : proposal.sequels) {
      std::size_t last = 0;
      while (last < sequel.sent.size() && !caught.test(first + last)) ++last;
      // A window without an order sees the later copies too, so only the run that is shown decides.
      const bool may_pass = last < sequel.sent.size() && (accepted.test(first + last) || last == 0);
      first += sequel.sent.size();
      if (!may_pass) continue;
      const std::optional<Sequel> run = shortest_run(sequel, last, stopped);
      if (run && (!best || run->sent.size() < best->sent.size())) best = run;
      if (best) break;
    }
    if (best) tell(proposal, *best, stopped, gap, story);
    return best.has_value();
  }

  /// Replayed alone, as it is shown.
  std::optional<Sequel> shortest_run(Sequel sequel, std::size_t last, const Expr& stopped) const {
    const auto passes = [&](std::size_t count, const Expr& condition) {
      const log::Table rows =
          past_.replay({sequel.sent.begin(), sequel.sent.begin() + static_cast<std::ptrdiff_t>(count)});
      return rows.matches(condition).test(count - 1);
    };
    std::size_t fewest = last + 1;
    for (std::size_t most = passes(fewest, stopped) ? fewest : sequel.sent.size(); fewest < most;) {
      const std::size_t middle = (fewest + most) / 2;
      if (passes(middle, stopped)) {
        most = middle;
      } else {
        fewest = middle + 1;
      }
    }
    sequel.sent.resize(fewest);
    const log::Table rows = past_.replay(sequel.sent);
    const bool works =
        rows.matches(acceptance(past_.rules())).count() == fewest && rows.matches(stopped).test(fewest - 1);
    return works ? std::optional(std::move(sequel)) : std::nullopt;
  }

  void tell(const Proposal& proposal, const Sequel& sequel, const Expr& stopped, Gap& gap, Story& story) {
    const Cast& cast = past_.cast();
    std::vector<std::size_t> shown;
    const auto show = [&](std::optional<std::size_t> field) {
      if (field && std::ranges::count(shown, *field) == 0) shown.push_back(*field);
    };
    show(cast.time);
    if (cast.time) story.time = 0;
    for (const Expr& key : proposal.counter->window->partition) std::ranges::for_each(inputs_of(key), show);
    std::ranges::for_each(proposal.fields, show);
    show(cast.amount);
    shown.push_back(proposal.counter->field);
    for (const std::size_t field : shown) story.columns.push_back(past_.schema()[field]);
    story.columns.back().name = proposal.counter_name;
    const auto add_step = [&](const rules::Row& row, Story::Step step) {
      step.is_accepted = accepts(past_.rules(), row);
      step.is_stopped = holds(stopped, row);
      for (const std::size_t field : shown) step.cells.push_back(row[field]);
      story.steps.push_back(std::move(step));
    };
    for (const std::size_t row : sequel.real) {
      gap.example = {numbered_ ? std::optional(past_.table().row_number(row)) : std::nullopt,
                     past_.with_columns().row(row)};
      add_step(gap.example.row, {.row_number = gap.example.row_number});
    }
    const log::Table sent = past_.replay(sequel.sent);
    for (std::size_t row = 0; row < sent.size(); ++row)
      add_step(gap.example.changed = sent.row(row), {.is_sent = true});
    gap.originals = {gap.example.row};
    gap.tampered = {gap.example.changed};
    if (!cast.amount || proposal.topic == Topic::Ledger) return;
    story.moved = sent.sum(*cast.amount, log::Bitmap(sent.size(), true));
    story.is_unlimited = story.moved > 0 && !reads_history(acceptance(past_.rules()));
  }

  Past& past_;
  bool numbered_;
};

}  // namespace

bool may_have_histories(const rules::RuleSet& rules, const Survey& survey, const Settings& settings) {
  if (!settings.reads_histories || survey.sample.size() == 0) return false;
  const Cast cast = find_cast(survey, settings);
  return !cast.entities.empty() || !cast.references.empty() || reads_history(acceptance(rules));
}

History look_into_history(const rules::RuleSet& rules, const Survey& survey, log::Log& log, Count rows,
                          const Settings& settings, const Deadline& deadline, bool may_scan) {
  if (!may_have_histories(rules, survey, settings)) return {};
  Cast cast = find_cast(survey, settings);
  std::shared_ptr<log::Table> table = survey.sample.table();
  if (!survey.is_complete || survey.profile.rows < rows) {
    if (!may_scan) return {.was_skipped = true};
    const std::size_t most =
        log.is_remote() ? settings.sample_rows : std::max(settings.sample_rows, kRowsOfHistory);
    Expr wanted = rules::truth(true);
    if (rows > most) {
      // Of a large log, the whole histories of some accounts. Counters kept by anything else would be wrong.
      if (cast.entities.empty() && cast.references.empty()) return {};
      cast.entities.resize(std::min<std::size_t>(cast.entities.size(), 1));
      const Axis& key = survey.axes[(cast.entities.empty() ? cast.references : cast.entities)[0]];
      if (key.distinct() == 0) return {};
      wanted = some_histories(key, static_cast<double>(most) / static_cast<double>(rows));
      // One account that has much of the traffic would bring most of the log with it.
      if (survey.sample.weight(survey.sample.meeting(wanted)) > kMostOverrun * static_cast<double>(most))
        return {};
    }
    table = log.sample(wanted, std::min<Count>(rows, most), SIZE_MAX);
  }
  Past past(rules, survey, std::move(cast), *table, settings,
            static_cast<double>(rows) / static_cast<double>(std::max<std::size_t>(table->size(), 1)));
  if (!past.honest().any()) return {};

  // Counters are sought however late it is, since other proofs may be false without them.
  if (deadline.passed()) return {.counters = find_counter_columns(past), .ran_out_of_time = true};

  const std::optional<Ledger> ledger = find_ledger(past);
  std::vector<Proposal> proposals = counter_evasions(past, ledger);
  if (ledger) proposals.push_back(broken_ledger(past, *ledger));
  std::ranges::move(replays(past, ledger), std::back_inserter(proposals));
  std::ranges::move(split_payments(past, ledger), std::back_inserter(proposals));
  History history{.schema = past.schema(), .counters = find_counter_columns(past)};
  Teller teller(past, log.has_row_numbers());
  for (const Proposal& proposal : proposals) {
    const std::size_t field = proposal.fields[0];
    // Anyone can pay again, but a trusted balance or reference is the system's to keep.
    const bool is_open =
        proposal.topic == Topic::SplitPayments || rules.schema[field].origin == rules::Origin::Sender;
    const auto is_asked_for = [&](std::size_t own) { return std::ranges::count(settings.fields, own) > 0; };
    if (!is_open || !(settings.fields.empty() || is_asked_for(field))) continue;
    if (std::optional<Finding> finding = teller.finding_for(proposal))
      history.findings.push_back(std::move(*finding));
  }
  return history;
}

}  // namespace satbo::audit
