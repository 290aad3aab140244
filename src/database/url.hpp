#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sql/dialect.hpp"

namespace satbo::database {

/// Whether a LOG argument is no file, though it may name an engine that is unknown.
bool is_url(std::string_view location);

/// The engine that a LOG argument names; nothing for a file.
std::optional<sql::Dialect> engine_of(std::string_view location);

/// The path in an sqlite: URL; anything else as it is.
std::string file_of(std::string_view location);

/// A LOG argument fit to be shown or stored: a server's URL loses its user, password and options.
std::string without_secrets(std::string_view location);

/// InputError for a server's URL whose password could be taken for a host, and so end up in a message.
void check_credentials(std::string_view url);

}  // namespace satbo::database
