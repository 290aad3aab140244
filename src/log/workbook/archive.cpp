#include "log/workbook/archive.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>

#include "base/text.hpp"
#include "log/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

class PartStream : public Stream {
 public:
  PartStream(Archive archive, zip_file_t* file) : archive_(std::move(archive)), file_(file, &zip_fclose) {}

  std::size_t read(char* out, std::size_t size) override {
    const zip_int64_t got = zip_fread(file_.get(), out, size);
    if (got < 0) archive_.fail_as_damaged(zip_file_strerror(file_.get()));
    // The size that the archive states may be a lie.
    given_ += static_cast<std::size_t>(got);
    if (given_ > archive_.limit()) archive_.fail_over_limit();
    return static_cast<std::size_t>(got);
  }

 private:
  Archive archive_;
  std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_;
  std::size_t given_ = 0;
};

}  // namespace

Archive::Archive(const Input& input) : name_(input.name) {
  const HeldFile file = input.hold();
  size_ = file.size;
  int code = 0;
  zip_t* const opened = zip_open(file.path.c_str(), ZIP_RDONLY, &code);
  if (opened == nullptr) {
    if (code == ZIP_ER_NOZIP) fail_as_damaged("it is cut short");
    zip_error_t error;
    zip_error_init_with_code(&error, code);
    const std::string cause = zip_error_strerror(&error);
    zip_error_fini(&error);
    fail_as_damaged(cause);
  }
  zip_.reset(opened, &zip_discard);
}

std::size_t Archive::limit() const {
  return std::clamp(size_ * kMaxWorkbookExpansion, kFreeExpansionBytes, kMaxWorkbookBytes);
}

void Archive::fail_over_limit() const {
  throw InputError(
      fmt::format("{}: the workbook unpacks to over the limit of {}; save the sheet as CSV", name_,
                  limit() == kMaxWorkbookBytes ? fmt::format("{} GiB", kMaxWorkbookBytes >> 30)
                                               : fmt::format("{} times its size", kMaxWorkbookExpansion)));
}

bool Archive::has(const std::string& part) const {
  return zip_name_locate(zip_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::unique_ptr<Stream> Archive::open(const std::string& part) const {
  zip_stat_t status;
  if (zip_stat(zip_.get(), part.c_str(), ZIP_FL_NOCASE, &status) != 0)
    fail_as_damaged("it lacks " + printable(part));
  if (status.encryption_method != ZIP_EM_NONE)
    throw InputError(name_ + ": this is an encrypted ZIP archive; save the workbook without a password");
  if (status.size > limit()) fail_over_limit();
  zip_file_t* const file = zip_fopen_index(zip_.get(), status.index, 0);
  if (file == nullptr) fail_as_damaged(zip_strerror(zip_.get()));
  return std::make_unique<PartStream>(*this, file);
}

void Archive::fail_as_damaged(std::string_view cause) const {
  throw InputError(fmt::format("{}: the Excel workbook is damaged: {}", name_, cause));
}

}  // namespace satbo::log
