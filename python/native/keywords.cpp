#include "keywords.hpp"

#include <fmt/core.h>

#include "satbo/error.hpp"
#include "tasks/call.hpp"

namespace satbo::python {
namespace {

struct Setter {
  std::string keyword;
  py::handle value;

  [[noreturn]] void refuse(const char* wanted) const {
    throw py::type_error(fmt::format("{} takes {}, not {}", keyword, wanted, Py_TYPE(value.ptr())->tp_name));
  }

  static bool is_text(const py::handle& item) {
    return py::isinstance<py::str>(item) || py::hasattr(item, "__fspath__");
  }

  std::string text(const py::handle& item) const {
    if (!is_text(item)) Setter{keyword, item}.refuse("text");
    return py::isinstance<py::str>(item) ? item.attr("encode")("utf-8", "surrogateescape").cast<std::string>()
                                         : file_name(item);
  }

  void operator()(std::string* target) const { *target = text(value); }

  void operator()(bool* target) const {
    py::detail::make_caster<bool> truth;
    if (!truth.load(value, false)) refuse("True or False");
    *target = py::detail::cast_op<bool>(truth);
  }

  /// One text, several, or a mapping for flags that take NAME=VALUE.
  void operator()(std::vector<std::string>* target) const {
    if (is_text(value)) return target->push_back(text(value));
    if (!py::isinstance<py::iterable>(value)) refuse("a list of texts");
    const bool is_mapping = py::hasattr(value, "keys") && !py::hasattr(value, "dtype");
    for (const py::handle item : value)
      target->push_back(text(item) + (is_mapping ? "=" + text(value[item]) : ""));
  }

  template <class Number>
  void operator()(Number* target) const {
    constexpr bool kIsWhole = std::is_integral_v<Number>;
    if (py::isinstance<py::bool_>(value) || !py::hasattr(value, kIsWhole ? "__index__" : "__float__"))
      refuse(kIsWhole ? "a whole number" : "a number");
    try {
      *target = value.cast<Number>();
    } catch (const py::cast_error&) {
      throw InputError(fmt::format("{}: {} is out of range", keyword, std::string(py::str(value))));
    }
  }
};

}  // namespace

void set_options(const tasks::Options& options, const py::dict& keywords) {
  for (const tasks::Option& option : options) {
    const std::string keyword = tasks::keyword_for(option.names);
    const py::object value = keywords.attr("get")(keyword);
    if (!value.is_none()) std::visit(Setter{keyword, value}, option.target);
  }
}

py::list keywords_of(const tasks::Options& options) {
  py::list keywords;
  for (const tasks::Option& option : options) keywords.append(tasks::keyword_for(option.names));
  return keywords;
}

std::string file_name(const py::handle& path) {
  auto name = py::module_::import("os").attr("fsencode")(path).cast<std::string>();
  if (name.find('\0') != std::string::npos) throw InputError("a file's name can't hold a NUL character");
  return name;
}

}  // namespace satbo::python
