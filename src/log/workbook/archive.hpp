#pragma once

#include "log/file/input.hpp"

struct zip;

namespace satbo::log {

/// An open ZIP file. It and its streams are for one thread at a time.
class Archive {
 public:
  /// The input is seekable. InputError if it is damaged.
  explicit Archive(const Input& input);

  /// The most that a part may unpack to.
  std::size_t limit() const;
  [[noreturn]] void fail_over_limit() const;

  bool has(const std::string& part) const;
  std::unique_ptr<Stream> open(const std::string& part) const;

  const std::string& name() const { return name_; }
  [[noreturn]] void fail_as_damaged(std::string_view cause) const;

 private:
  std::string name_;
  std::size_t size_ = 0;
  std::shared_ptr<zip> zip_;
};

}  // namespace satbo::log
