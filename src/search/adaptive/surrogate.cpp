// A fit makes a few passes. Each refits the warp and the background's variances to the present terms,
// shortlists conjunctions against what is left, and runs the term chain. Passes are cubic in the answers, so
// few answers get many passes, which is when the posterior is wide and needs them.
#include "search/adaptive/surrogate.hpp"

#include "search/adaptive/term_chain.hpp"
#include "search/training_set.hpp"

namespace satbo::search {
namespace {

constexpr double kConstantVariance = 100;
constexpr std::size_t kMaxTerms = 160;
/// States of the chain that the mean averages over.
constexpr std::size_t kFewestSnapshots = 24;

}  // namespace

Surrogate::Surrogate(VectorXd typical, Random& random)
    : variables_(static_cast<int>(typical.size())),
      random_(random),
      background_(std::move(typical)),
      terms_(1),
      term_variances_{kConstantVariance} {}

Regression Surrogate::regress(const MatrixXd& columns, const VectorXd& values) const {
  std::vector<Regression::Member> members;
  for (const double variance : term_variances_) members.push_back({std::ssize(members), variance});
  const Cholesky& factor = background_.factor();
  return {factor.forward(columns), factor.forward(values), members, kMaxTerms + 1};
}

void Surrogate::adopt(const Regression& regression, const std::vector<Conjunction>& candidates) {
  terms_.clear();
  term_variances_.clear();
  for (const auto& [column, variance] : regression.members()) {
    terms_.push_back(candidates[column]);
    term_variances_.push_back(variance);
  }
}

Polynomial Surrogate::polynomial(const VectorXd& weights, const VectorXd& slopes) const {
  Polynomial sum{{slopes.begin(), slopes.end()}};
  for (Index place = 1; place < weights.size(); ++place) sum.add(terms_[place], weights[place]);
  return sum;
}

// Answers that surprise a confident model would each get a term of their own, unless the background takes
// them first.
void Surrogate::absorb_surprise(const ConjunctionFinder& finder, const VectorXd& answers) {
  const Regression stale = regress(finder.columns(terms_), warp_(answers));
  const double surprise = stale.residual(stale.mean()).squaredNorm() / static_cast<double>(answers.size());
  if (surprise > 2) background_.widen(surprise);
}

std::vector<Conjunction> Surrogate::refit_and_shortlist(ConjunctionFinder& finder, const VectorXd& answers) {
  const MatrixXd columns = finder.columns(terms_);
  const MatrixXd explained = regress(columns, warp_(answers)).explained();

  warp_.refit(answers, [&](const VectorXd& values) {
    const VectorXd whitened = background_.factor().forward(values);
    return whitened.squaredNorm() - inner_product(explained, whitened).squaredNorm();
  });
  const Regression present = regress(columns, warp_(answers));
  const VectorXd residual = present.residual(present.mean());
  std::vector<Conjunction> candidates =
      finder.candidates(terms_, background_.factor().backward(residual), random_);
  background_.refit(residual, explained);
  return candidates;
}

Belief Surrogate::fit(const History& history, std::size_t draws, double effort) {
  const TrainingSet data = training_set(history, 0, kMaxModelledAnswers);
  const auto answers = static_cast<std::size_t>(data.values.size());
  background_.observe(data.points, history.solutions[history.best()]);
  ConjunctionFinder finder(data.points);
  absorb_surprise(finder, data.values);
  const int passes =
      static_cast<int>(std::ceil(effort * std::clamp(600 / static_cast<double>(answers), 2.0, 8.0)));
  const std::size_t max_terms = std::min(kMaxTerms, 1 + answers * 3 / 5);
  const std::size_t snapshots = std::max(draws, kFewestSnapshots);
  const double share = 1 / static_cast<double>(snapshots);

  Belief belief{.mean = {std::vector<double>(variables_)}};
  VectorXd pair_shares = VectorXd::Zero(data.values.size());
  std::size_t taken = 0;
  for (int pass = 0; pass < passes; ++pass) {
    const std::vector<Conjunction> candidates = refit_and_shortlist(finder, data.values);
    Regression regression = regress(finder.columns(candidates), warp_(data.values));
    TermChain chain(regression, candidates, variables_, background_.weight_variance(), max_terms, random_);
    const std::size_t steps = 100 + 10 * terms_.size();
    chain.run(steps / 2);
    // The first third of the passes only settle the chain on the new answers.
    const std::size_t due = pass < passes / 3 ? 0 : (snapshots - taken) / (passes - pass);
    for (std::size_t snapshot = 0; snapshot < due; ++snapshot, ++taken) {
      chain.run(1 + steps / due);
      adopt(regression, candidates);
      const Background::Effects effects = background_.mean(regression.residual(regression.mean()));
      belief.mean.add(polynomial(regression.mean(), effects.slopes), share);
      pair_shares += share * effects.pair_shares;
      if (belief.draws.size() * snapshots >= (taken + 1) * draws) continue;
      const VectorXd weights = regression.draw(random_);
      belief.draws.push_back(
          polynomial(weights, background_.draw(regression.residual(weights), random_).slopes));
    }
    adopt(regression, candidates);
  }
  const MatrixXd curvature = background_.curvature(pair_shares);
  belief.curvature.assign(curvature.data(), curvature.data() + curvature.size());
  belief.roughness = background_.roughness();
  return belief;
}

}  // namespace satbo::search
