#include "log/file_log.hpp"

#include "log/file/file_reader.hpp"
#include "log/streamed_log.hpp"

namespace satbo::log {
namespace {

std::unique_ptr<BlockSource> source_of(Input input, const rules::RuleFile& rules, FileOptions options,
                                       const Notices& notices) {
  options.named_fields_only = options.named_fields_only || options.streamed;
  return std::make_unique<FileReader>(std::move(input), rules, std::move(options), notices);
}

}  // namespace

std::unique_ptr<BlockSource> open_source(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                         const FileOptions& options, const Notices& notices) {
  if (paths.size() != 1) throw InputError("a log is one file");
  return source_of(file_input(paths[0], !options.streamed), rules, options, notices);
}

std::shared_ptr<Log> open_files(const std::vector<std::string>& paths, const rules::RuleFile& rules,
                                const FileOptions& options, const Notices& notices) {
  return log_over(open_source(paths, rules, options, notices), options);
}

std::shared_ptr<Log> open_file(const std::string& path, const rules::RuleFile& rules,
                               const FileOptions& options, const Notices& notices) {
  return open_files({path}, rules, options, notices);
}

std::shared_ptr<Log> open_bytes(std::string bytes, const std::string& name, const rules::RuleFile& rules,
                                const FileOptions& options, const Notices& notices) {
  return log_over(source_of(memory_input(std::move(bytes), name), rules, options, notices), options);
}

}  // namespace satbo::log
