#include "satbo/optimizer.hpp"

#include <pybind11/stl.h>

#include "bindings.hpp"
#include "job.hpp"

namespace satbo::python {
namespace {

/// An ask() that Ctrl-C cuts short goes on, and the next call takes it up, so that no batch is lost.
class PatientOptimizer {
 public:
  PatientOptimizer(int variables, std::vector<std::vector<int>> clauses, std::string method, int rounds,
                   int batch, std::uint64_t seed)
      : state_(std::make_shared<State>(
            State{Optimizer(variables, std::move(clauses), {std::move(method), rounds, batch, seed})})) {}

  std::vector<Optimizer::Solution> ask() {
    if (!asking_) {
      asking_ = std::make_shared<Job>(
          [state = state_](const Warn&, const Cancel&) { state->batch = state->optimizer.ask(); });
    }
    const std::shared_ptr<Job> job = asking_;
    try {
      job->wait(py::none());
    } catch (const py::error_already_set&) {
      throw;
    } catch (...) {
      asking_.reset();
      throw;
    }
    if (asking_ != job) throw InputError("an optimiser is for one thread at a time");
    asking_.reset();
    return std::move(state_->batch);
  }

  Optimizer& idle() {
    while (const std::shared_ptr<Job> job = asking_) {
      if (job->is_done()) break;
      job->wait(py::none());
    }
    return state_->optimizer;
  }

  void tell(const std::vector<double>& values) {
    if (asking_) throw InputError("the last ask() hasn't returned; call it again for its batch");
    state_->optimizer.tell(values);
  }

 private:
  struct State {
    Optimizer optimizer;
    std::vector<Optimizer::Solution> batch;
  };

  std::shared_ptr<State> state_;
  std::shared_ptr<Job> asking_;
};

const char* status_name(Optimizer::Status status) {
  switch (status) {
    case Optimizer::Status::kSearching: return "searching";
    case Optimizer::Status::kBudgetSpent: return "budget-spent";
    case Optimizer::Status::kExhausted: return "exhausted";
    case Optimizer::Status::kUnsatisfiable: return "unsatisfiable";
    case Optimizer::Status::kGaveUp: break;
  }
  return "gave-up";
}

}  // namespace

void bind_optimizer(py::module_& module) {
  py::class_<PatientOptimizer>(module, "Optimizer")
      .def(py::init<int, std::vector<std::vector<int>>, std::string, int, int, std::uint64_t>())
      .def("ask", &PatientOptimizer::ask)
      .def("tell", &PatientOptimizer::tell)
      .def("best",
           [](PatientOptimizer& self) {
             const std::optional<Optimizer::Best> best = self.idle().best();
             return best ? std::optional(std::pair(best->solution, best->value)) : std::nullopt;
           })
      .def("status", [](PatientOptimizer& self) { return status_name(self.idle().status()); })
      .def("evaluations", [](PatientOptimizer& self) { return self.idle().evaluations(); })
      .def("rounds", [](PatientOptimizer& self) { return self.idle().rounds(); });
}

}  // namespace satbo::python
