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

Belief Surrogate::fit(const History& history, std::size_t draws, double effort) {
  const TrainingSet data = training_set(history, 0, kMaxModelledAnswers);
  const auto answers = static_cast<double>(data.values.size());
  background_.observe(data.points, history.solutions[history.best()]);
  ConjunctionFinder finder(data.points);
  const int passes =
      static_cast<int>(std::ceil(effort * std::clamp(double(600) / answers, double(2), double(8))));
  const int first_kept_pass = passes / 3;
  const std::size_t max_terms = std::min<std::size_t>(kMaxTerms, 1 + data.values.size() * double(0.6));
  const std::size_t snapshots = std::max<std::size_t>(draws, double(24));

  Belief belief{.mean = {std::vector<double>(variables_)}};
  VectorXd pair_shares = VectorXd::Zero(data.values.size());
  std::size_t taken = 0;
  for (int pass = 0; pass < passes; ++pass) {
    const MatrixXd term_columns = finder.columns(terms_);
    const MatrixXd explained = regress(term_columns, warp_(data.values)).explained();
    warp_.refit(data.values, [&](const VectorXd& values) {
      const VectorXd whitened = background_.factor().forward(values);
      return whitened.squaredNorm() - inner_product(explained, whitened).squaredNorm();
    });
    const VectorXd values = warp_(data.values);
    const Regression before = regress(term_columns, values);
    const VectorXd residual = before.residual(before.mean());
    const std::vector<Conjunction> candidates =
        finder.candidates(terms_, background_.factor().backward(residual), random_);
    background_.refit(residual, explained);

    Regression regression = regress(finder.columns(candidates), values);
    TermChain chain(regression, candidates, variables_, background_.weight_variance(), max_terms, random_);
    const std::size_t due = pass < first_kept_pass ? 0 : (snapshots - taken) / (passes - pass);
    const std::size_t steps = double(10) * (10 + terms_.size());
    for (std::size_t step = 0; step < steps / 2; ++step) chain.step();
    for (std::size_t snapshot = 0; snapshot < due; ++snapshot, ++taken) {
      for (std::size_t step = 0; step <= steps / due; ++step) chain.step();
      adopt(regression, candidates);
      const Background::Effects effects = background_.mean(regression.residual(regression.mean()));
      belief.mean.add(polynomial(regression.mean(), effects.slopes), 1.0 / snapshots);
      pair_shares += effects.pair_shares / snapshots;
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
