#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace satbo {

/// The bytes of a file, or of standard input for "-". InputError if unreadable or over `max_bytes`.
std::string read_file(const std::string& path, std::size_t max_bytes);

/// Replaces `path` whole or leaves it as it was. InputError for a bad path, ExternalError for a full disk.
void write_file(const std::string& path, std::string_view content);

/// Writes results to standard output. ExternalError if the pipe is closed or the disk is full.
void write_output(std::string_view content);

}  // namespace satbo
