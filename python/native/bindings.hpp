#pragma once

#include "text.hpp"

// The module satbo._native. python/satbo/_native.pyi describes it.
namespace satbo::python {

void bind_tasks(py::module_& module);
void bind_optimizer(py::module_& module);

}  // namespace satbo::python
