#include <map>

#include "base/encoding.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "bindings.hpp"
#include "frame.hpp"
#include "job.hpp"
#include "keywords.hpp"
#include "report/audit_json.hpp"
#include "report/check_report.hpp"
#include "tasks/audit.hpp"
#include "tasks/call.hpp"
#include "tasks/check.hpp"
#include "tasks/diff.hpp"
#include "tasks/harden.hpp"
#include "tasks/lint.hpp"

namespace satbo::python {
namespace {

using tasks::Options;
/// "json", "text" and the like.
using Outputs = std::map<std::string, std::string>;

/// A Frame, or a list of locations.
tasks::LogInput log_input(const py::handle& log) {
  tasks::LogInput input;
  if (py::isinstance<Frame>(log)) {
    input.open_in_memory = std::bind_front(open_frame, log.cast<std::shared_ptr<Frame>>());
  } else {
    for (const py::handle location : log) input.locations.push_back(file_name(location));
  }
  return input;
}

/// None, a path, or a pair of name and text.
tasks::RuleInput rule_input(const py::handle& rules, const tasks::LogInput& log) {
  if (rules.is_none()) return tasks::no_rules(log);
  if (!py::isinstance<py::tuple>(rules)) return {.path = file_name(rules)};
  const auto pair = rules.cast<py::tuple>();
  return {.text = rules::Source{file_name(pair[0]), pair[1].attr("encode")().cast<std::string>()}};
}

Options rule_options(tasks::RuleInput& rules) {
  return tasks::options_of(rules.options) + Options{tasks::now_option(rules.options.now)};
}

template <class Request>
Options task_options(Request& request) {
  return tasks::options_of(request.options) + rule_options(request.rules) + tasks::options_of(request.log);
}

Options task_options(tasks::CheckRequest& request) {
  return options_of(request.listing) + task_options<tasks::CheckRequest>(request);
}

Options task_options(tasks::LintRequest& request) {
  return tasks::options_of(request.options) + rule_options(request.rules) +
         Options{tasks::sql_table_option(request.rules.options)};
}

Options task_options(tasks::DiffRequest& request) {
  return tasks::options_of(request.options) + rule_options(request.after) + tasks::options_of(request.log);
}

py::dict run(const std::string& now, const py::handle& warn, std::function<Outputs(const Notices&)> task) {
  const auto outputs = std::make_shared<Outputs>();
  Job job([now, outputs, task = std::move(task)](const Warn& tell, const Cancel& cancelled) {
    tasks::call(now, tell, cancelled, [&](const Notices& notices) { *outputs = task(notices); });
  });
  job.wait(warn);
  py::dict result;
  for (const auto& [name, text] : *outputs)
    result[name.c_str()] = text_of(name == "text" ? printable(text, true) : text);
  return result;
}

template <class Request>
Request request_for(const py::handle& rules, const py::handle& log, const py::dict& keywords) {
  Request request{.log = log_input(log)};
  request.rules = rule_input(rules, request.log);
  set_options(task_options(request), keywords);
  return request;
}

py::dict call_check(const py::object& rules, const py::object& log, const py::dict& keywords,
                    const py::object& warn) {
  auto request = request_for<tasks::CheckRequest>(rules, log, keywords);
  return run(request.rules.options.now, warn, [request](const Notices& notices) mutable {
    std::string listed;
    request.listing.json = true;
    request.listing.write = [&](std::string_view rows) { listed += rows; };
    const tasks::Checked checked = run_check(request, notices);
    Outputs outputs{{"text", checked.text()}};
    outputs["json"] = std::move(listed) + checked.json();
    if (checked.timeline) outputs["html"] = report::timeline_html(checked.rules, *checked.timeline);
    return outputs;
  });
}

py::dict call_audit(const py::object& rules, const py::object& log, const py::dict& keywords,
                    const py::object& warn) {
  const auto request = request_for<tasks::AuditRequest>(rules, log, keywords);
  return run(request.rules.options.now, warn, [request](const Notices& notices) {
    const tasks::Audited audited = run_audit(request, notices);
    return Outputs{{"json", report::to_text(audited.json())},
                   {"text", audited.text(false)},
                   {"full_text", printable(audited.text(true), true)},
                   {"html", audited.html()}};
  });
}

py::dict call_harden(const py::object& rules, const py::object& log, const py::object& output,
                     const py::dict& keywords, const py::object& warn) {
  auto request = request_for<tasks::HardenRequest>(rules, log, keywords);
  if (!output.is_none()) request.output = file_name(output);
  return run(request.rules.options.now, warn, [request](const Notices& notices) {
    const tasks::Hardened hardened = run_harden(request, notices);
    if (!request.output.empty()) write_file(request.output, hardened.bytes);
    return Outputs{{"json", report::to_text(hardened.json())},
                   {"text", hardened.text(request.output)},
                   {"rules", decode_text(hardened.bytes, "the new rules", {})}};
  });
}

py::dict call_lint(const py::object& rules, const py::dict& keywords, const py::object& warn) {
  tasks::LintRequest request{.rules = rule_input(rules, {})};
  set_options(task_options(request), keywords);
  return run(request.rules.options.now, warn, [request](const Notices& notices) {
    const tasks::Linted linted = run_lint(request, notices);
    return Outputs{{"json", report::to_text(linted.json())}, {"text", linted.text()}};
  });
}

py::dict call_diff(const py::object& before, const py::object& after, const py::object& log,
                   const py::dict& keywords, const py::object& warn) {
  tasks::DiffRequest request{
      .before = rule_input(before, {}), .after = rule_input(after, {}), .log = log_input(log)};
  set_options(task_options(request), keywords);
  request.before.options = request.after.options;
  return run(request.after.options.now, warn, [request](const Notices& notices) {
    const tasks::Compared compared = run_diff(request, notices);
    return Outputs{{"json", report::to_text(compared.json())}, {"text", compared.text()}};
  });
}

template <class Request>
py::list task_keywords() {
  Request request;
  return keywords_of(task_options(request));
}

}  // namespace

void bind_tasks(py::module_& module) {
  module.def("check", call_check)
      .def("audit", call_audit)
      .def("harden", call_harden)
      .def("lint", call_lint)
      .def("diff", call_diff);
  using namespace py::literals;
  module.attr("KEYWORDS") = py::dict(
      "check"_a = task_keywords<tasks::CheckRequest>(), "audit"_a = task_keywords<tasks::AuditRequest>(),
      "harden"_a = task_keywords<tasks::HardenRequest>(), "lint"_a = task_keywords<tasks::LintRequest>(),
      "diff"_a = task_keywords<tasks::DiffRequest>());
}

}  // namespace satbo::python
