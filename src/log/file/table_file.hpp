#pragma once

#include <functional>
#include <optional>

#include "log/file/records.hpp"

namespace satbo::log {

/// A file of any format, or several, whose layout is known and whose records can be gone through in parallel.
class TableFile {
 public:
  /// Runs alone and in the file's order, and is told the line, from 0, on which its piece starts.
  using Merge = std::function<void(Count first_line)>;

  /// Whole rows, which one thread can read by itself.
  struct Piece {
    /// Called once, and outlives the records. May throw FatalFault.
    std::function<std::unique_ptr<Records>()> read;
    /// Given for a file's first piece. The others start where the one before ended.
    std::optional<Count> first_line;
    /// About how long it is as text.
    std::size_t bytes = 0;
    bool ends_file = false;
    bool ends_log = false;
  };
  /// Gives the next piece. It isn't called again after the one that ends the log.
  using Pieces = std::function<Piece()>;

  virtual ~TableFile() = default;

  const std::string& name() const { return name_; }
  bool repeats() const { return repeats_; }
  Layout& layout() { return layout_; }
  const Layout& layout() const { return layout_; }

  /// Gives `work` the records of each piece, or of the log's start alone. A FatalFault becomes an InputError
  /// with its line. Returns whether the end was reached.
  bool pass(const std::function<Merge(Records&)>& work, bool start_only = false);

  /// Starts a reading.
  virtual Pieces pieces() = 0;
  /// The file and the line, as an error starts.
  virtual std::string locate(Count line) const = 0;

 protected:
  TableFile(std::string name, bool repeats, std::size_t threads)
      : name_(std::move(name)), repeats_(repeats), threads_(threads) {}

  [[noreturn]] void fail(Count line, std::string_view cause) const;

  Layout layout_;

 private:
  std::string name_;
  bool repeats_;
  std::size_t threads_;
};

}  // namespace satbo::log
