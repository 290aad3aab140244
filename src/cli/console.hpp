#pragma once

#include <string>
#include <string_view>

#include "base/notices.hpp"

namespace satbo::cli {

/// Warnings go to standard error; so does progress, once a run on a terminal has lasted a moment.
Notices console_notices();

/// Writes a result meant for people to standard output, with control characters spelt out.
void print_text(std::string_view text);

/// Writes a result meant for programs to standard output as it is, and ends the line.
void print_data(std::string_view text);

void print_error(std::string_view message);
void clear_progress();

}  // namespace satbo::cli
