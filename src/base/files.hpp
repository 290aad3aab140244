#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Once the run is cancelled, these throw Cancelled in place of reading or writing any more.
namespace satbo {

/// The bytes of a file, or of standard input for "-". InputError if unreadable or over `max_bytes`.
std::string read_file(const std::string& path, std::size_t max_bytes);

/// Replaces `path` whole or leaves it as it was. InputError for a bad path, ExternalError for a full disk.
void write_file(const std::string& path, std::string_view content);

/// For a program that is about to be killed: removes what write_file() has begun. Safe in a signal handler.
void remove_unfinished_file();

/// Writes results to standard output. ExternalError if the pipe is closed or the disk is full.
void write_output(std::string_view content);

}  // namespace satbo
