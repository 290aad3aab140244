#include "logic/solver.hpp"

#include <algorithm>
#include <numeric>

#include "base/run.hpp"
#include "logic/encoder.hpp"
#include "rules/evaluator.hpp"
#include "satbo/error.hpp"

namespace satbo::logic {

using rules::Expr;

namespace {

class Scope {
 public:
  Scope(z3::solver& solver, const z3::expr_vector& facts) : solver_(solver) {
    solver_.push();
    for (const z3::expr& fact : facts) solver_.add(fact);
  }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope() { Z3_solver_pop(solver_.ctx(), solver_, 1); }

 private:
  z3::solver& solver_;
};

bool replays(const std::vector<Expr>& conditions, const rules::Row& row) {
  try {
    return std::ranges::all_of(conditions, [&](const Expr& condition) { return holds(condition, row); });
  } catch (const InputError&) {
    return false;  // The solver's own numbers overflowed, which is no fault of the user's.
  }
}

}  // namespace

struct Solver::State {
  rules::Schema schema;
  std::vector<Expr> assumptions;
  std::set<std::size_t> assumed_fields;
  unsigned milliseconds = 0;
  std::optional<std::chrono::steady_clock::time_point> end;
  z3::context context;
  z3::solver solver{context, z3::solver::simple()};
  Encoder encoder{solver, schema};
  /// For each kept condition, a variable that turns it on.
  std::unordered_map<Expr, z3::expr, rules::ExprHash, rules::ExprEqual> kept;

  z3::expr_vector encode(const std::vector<Expr>& conditions) {
    z3::expr_vector facts(context);
    for (const Expr& condition : conditions) facts.push_back(encoder.is_true(condition));
    encoder.text().flush();
    return facts;
  }

  /// Rules that defeat the solver once tend to do so on question after question.
  void lose_patience() {
    constexpr unsigned kLeastMilliseconds = 40;
    milliseconds = std::max(milliseconds / 2, std::min(milliseconds, kLeastMilliseconds));
    solver.set("timeout", milliseconds);
  }

  /// Shortens the next question to the time that is left, if there is any.
  bool has_time() {
    throw_if_cancelled();
    if (!end) return true;
    const auto left =
        std::chrono::duration_cast<std::chrono::milliseconds>(*end - std::chrono::steady_clock::now())
            .count();
    if (left > 0 && left < milliseconds) solver.set("timeout", static_cast<unsigned>(left));
    return left > 0;
  }

  z3::check_result check(const z3::expr_vector& assumed) {
    constexpr int kMostCorrections = 200;
    std::optional<z3::expr> nearby;
    for (int round = 0; round < kMostCorrections && has_time(); ++round) {
      z3::expr_vector narrowed(context);
      for (const z3::expr& fact : assumed) narrowed.push_back(fact);
      if (nearby) narrowed.push_back(*nearby);
      const z3::check_result result = solver.check(narrowed);
      if (result == z3::unknown) lose_patience();
      if (result == z3::unsat && nearby) {
        nearby.reset();
        continue;
      }
      const std::optional<z3::expr> next = result == z3::sat ? encoder.correct() : std::nullopt;
      if (!next) return result;
      if (!nearby && next->num_args() > 0) nearby = next;
    }
    return z3::unknown;
  }

  z3::check_result check() { return check(z3::expr_vector(context)); }

  /// The model as a row, if the plain evaluator agrees with it.
  std::optional<rules::Row> example(const std::vector<Expr>& conditions) {
    std::set<std::size_t> fields = assumed_fields;
    for (const Expr& condition : conditions) fields.merge(fields_of(condition));
    std::optional<rules::Row> row = encoder.decode(solver.get_model(), fields);
    if (row && !(replays(conditions, *row) && replays(assumptions, *row))) row.reset();
    return row;
  }

  /// If the model fails its replay, `learnt` is set to whether the text theory learnt from it.
  Answer attempt(const std::vector<Expr>& conditions, const z3::expr_vector& facts, bool* learnt = nullptr) {
    const Scope scope(solver, facts);
    const z3::check_result result = check();
    if (result != z3::sat) return {result == z3::unsat ? Outcome::Impossible : Outcome::Unknown};
    const std::optional<rules::Row> row = example(conditions);
    if (!row && learnt != nullptr) *learnt = encoder.text().refine(solver.get_model());
    return {Outcome::Possible, row.value_or(rules::Row())};
  }
};

Solver::Solver(rules::Schema schema, std::chrono::milliseconds patience) : state_(std::make_unique<State>()) {
  state_->schema = std::move(schema);
  // On products of three fields, Z3's complete procedure can run for ever, deaf to the time-out.
  state_->solver.set("arith.nl.nra", false);
  // Z3 would take over SIGINT for each question, and turn a Ctrl-C into one answer of "unknown".
  state_->solver.set("ctrl_c", false);
  state_->milliseconds = static_cast<unsigned>(patience.count());
  state_->solver.set("timeout", state_->milliseconds);
}

Solver::~Solver() = default;

void Solver::stop_in(double seconds) {
  state_->end = std::chrono::steady_clock::now() +
                std::chrono::duration_cast<std::chrono::milliseconds>(std::chrono::duration<double>(seconds));
}

void Solver::assume(const Expr& condition) {
  state_->solver.add(state_->encode({condition})[0]);
  state_->assumptions.push_back(condition);
  state_->assumed_fields.merge(fields_of(condition));
}

Answer Solver::solve(const std::vector<Expr>& conditions) {
  Answer answer = state_->attempt(conditions, state_->encode(conditions));
  const auto replayed = [&] { return !answer.example.empty() || state_->schema.empty(); };
  if (answer.outcome != Outcome::Possible || replayed()) return answer;
  state_->encoder.text().name_likely_texts(conditions);
  state_->encoder.text().name_likely_texts(state_->assumptions);
  // Each round names a text for one combination of patterns, or rules one out.
  constexpr int kMostRounds = 12;
  bool learnt = true;
  for (int round = 0; learnt && round < kMostRounds; ++round) {
    for (const int scale : {2, 9}) {
      z3::expr_vector facts = state_->encode(conditions);
      facts.push_back(state_->encoder.decodable(scale));
      answer = state_->attempt(conditions, facts);
      if (answer.outcome == Outcome::Possible && replayed()) return answer;
    }
    answer = state_->attempt(conditions, state_->encode(conditions), &learnt);
    if (answer.outcome != Outcome::Possible || replayed()) return answer;
  }
  return {Outcome::Unknown};
}

Answer Solver::solve_keeping(const std::vector<Expr>& conditions) {
  z3::solver& solver = state_->solver;
  z3::expr_vector switches(state_->context);
  for (const Expr& condition : conditions) {
    auto found = state_->kept.find(condition);
    if (found == state_->kept.end()) {
      if (!state_->has_time()) return {Outcome::Unknown};
      const std::string name = "kept " + std::to_string(state_->kept.size());
      found = state_->kept.emplace(condition, state_->context.bool_const(name.c_str())).first;
      solver.add(z3::implies(found->second, state_->encode({condition})[0]));
    }
    switches.push_back(found->second);
  }
  const z3::check_result result = state_->check(switches);
  if (result == z3::unknown) return {Outcome::Unknown};
  std::set<unsigned> used;
  if (result == z3::sat) {
    if (std::optional<rules::Row> row = state_->example(conditions)) return {Outcome::Possible, *row};
  } else {
    for (const z3::expr& member : solver.unsat_core()) used.insert(member.id());
  }
  Answer answer = result == z3::sat ? solve(conditions) : Answer{Outcome::Impossible};
  for (std::size_t i = 0; answer.outcome == Outcome::Impossible && i < conditions.size(); ++i) {
    if (result == z3::sat || used.contains(switches[static_cast<int>(i)].id())) answer.core.push_back(i);
  }
  return answer;
}

bool Solver::impossible(const std::vector<Expr>& conditions) {
  const Scope scope(state_->solver, state_->encode(conditions));
  return state_->check() == z3::unsat;
}

std::optional<std::vector<std::size_t>> Solver::conflict(const std::vector<Expr>& given,
                                                         const std::vector<Expr>& suspects) {
  z3::solver& solver = state_->solver;
  const z3::expr_vector claims = state_->encode(suspects);
  const Scope scope(solver, state_->encode(given));
  std::vector<z3::expr> switches;
  for (std::size_t i = 0; i < suspects.size(); ++i) {
    switches.push_back(state_->context.bool_const(("suspect " + std::to_string(i)).c_str()));
    solver.add(z3::implies(switches[i], claims[static_cast<int>(i)]));
  }
  // Narrows `chosen` to the solver's core if they conflict.
  const auto narrow = [&](std::vector<std::size_t>& chosen) {
    z3::expr_vector assumed(state_->context);
    for (const std::size_t i : chosen) assumed.push_back(switches[i]);
    if (state_->check(assumed) != z3::unsat) return false;
    std::set<unsigned> core;
    for (const z3::expr& used : solver.unsat_core()) core.insert(used.id());
    std::erase_if(chosen, [&](std::size_t i) { return !core.contains(switches[i].id()); });
    return true;
  };
  std::vector<std::size_t> kept(suspects.size());
  std::iota(kept.begin(), kept.end(), 0);
  if (!narrow(kept)) return std::nullopt;
  for (std::size_t suspect = suspects.size(); suspect-- > 0;) {
    std::vector<std::size_t> others = kept;
    if (std::erase(others, suspect) > 0 && narrow(others)) kept = others;
  }
  return kept;
}

}  // namespace satbo::logic
