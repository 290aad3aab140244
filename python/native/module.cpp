#include <pybind11/stl.h>

#include "bindings.hpp"
#include "frame.hpp"
#include "job.hpp"

namespace satbo::python {
namespace {

void translate_error(std::exception_ptr thrown) {
  const auto raise = [](const char* name, const std::exception& error) {
    PyErr_SetObject(py::module_::import("satbo._errors").attr(name).ptr(), text_of(error.what()).ptr());
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const ExternalError& error) {
    raise("ExternalError", error);
  }
}

/// Good for as long as `buffer`.
std::span<const std::int64_t> units_in(const py::buffer_info& buffer) {
  constexpr auto kSize = static_cast<py::ssize_t>(sizeof(std::int64_t));
  if (buffer.ndim != 1 || buffer.itemsize != kSize || (buffer.size > 1 && buffer.strides[0] != kSize))
    throw py::type_error("expected a contiguous array of int64");
  return {static_cast<const std::int64_t*>(buffer.ptr), static_cast<std::size_t>(buffer.size)};
}

void bind_frame(py::module_& module) {
  using rules::Type;
  py::enum_<Type>(module, "Type")
      .value("NUMBER", Type::Number)
      .value("BOOLEAN", Type::Boolean)
      .value("DATE", Type::Date)
      .value("TIMESTAMP", Type::Timestamp);
  py::class_<Frame, std::shared_ptr<Frame>>(module, "Frame")
      .def(py::init<std::size_t>())
      .def("add_values",
           [](Frame& frame, std::string name, Type type, const py::buffer& units, int scale) {
             frame.add_values(std::move(name), type, units_in(units.request()), scale);
           })
      .def("add_words", [](Frame& frame, std::string name, const py::buffer& places,
                           const std::vector<std::string>& words, bool are_figures) {
        frame.add_words(std::move(name), units_in(places.request()), words, are_figures);
      });
  module.attr("MISSING") = Frame::kMissing;
}

}  // namespace
}  // namespace satbo::python

PYBIND11_MODULE(_native, module) {
  using namespace satbo::python;
  module.attr("VERSION") = SATBO_VERSION;
  py::register_local_exception_translator(translate_error);
  Py_AtExit(Job::end_all);
  bind_frame(module);
  bind_tasks(module);
  bind_optimizer(module);
}
