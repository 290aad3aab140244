#pragma once

#include "tasks/options.hpp"
#include "text.hpp"

namespace satbo::python {

/// Sets each option that `keywords` has a value for, other than None. TypeError for a value of the wrong
/// type.
void set_options(const tasks::Options& options, const py::dict& keywords);

/// Each option's keyword.
py::list keywords_of(const tasks::Options& options);

/// The bytes of a str or a path, as the file system has them.
std::string file_name(const py::handle& path);

}  // namespace satbo::python
