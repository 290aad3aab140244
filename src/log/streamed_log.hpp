#pragma once

#include <memory>

#include "log/block_source.hpp"
#include "log/file_log.hpp"

namespace satbo::log {

/// The source's rows: loaded, or read anew for each query if the options say so or memory is short.
std::shared_ptr<Log> log_over(std::unique_ptr<BlockSource> source, const FileOptions& options);

}  // namespace satbo::log
