#pragma once

#include <pybind11/pybind11.h>

#include <string_view>

namespace satbo::python {

namespace py = pybind11;

/// A message may quote a file's name or bytes, which need not be UTF-8.
inline py::str text_of(std::string_view bytes) {
  PyObject* const text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace");
  if (text == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

}  // namespace satbo::python
