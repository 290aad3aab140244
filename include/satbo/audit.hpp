#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "satbo/error.hpp"

namespace satbo {

/// Gets each warning, and each assumption made in reading a file. The library never prints.
using Warn = std::function<void(const std::string&)>;

struct AuditOptions {
  /// The fields to change; all if empty.
  std::vector<std::string> tamper;
  /// Gaps a field.
  std::size_t top = 10;
  /// "auto", "exact", "adaptive" or "sat-bo".
  std::string method = "auto";
  /// The share of rows that may be mistakes, up to 0.2.
  double tolerance = 0;
  double time_limit_seconds = 120;
  /// For a log in a database: its table, and the most scans of it.
  std::string table;
  std::size_t max_queries = 15;
  std::uint64_t seed = 1;
  Warn warn;
};

/// Each member means what the JSON key of its name does. Conditions and patches are in the rule language.
struct Gap {
  std::string field;
  std::string kind;
  bool shallow = false;
  std::string summary;
  std::string precondition;
  std::string action;
  std::uint64_t covered = 0;
  double coverage = 0;
  /// False if the gap rests on a replay of the log's rows alone.
  bool proved = false;
  std::string patch;
  std::string short_patch;
  /// Counts data rows from 1. Nothing for a database.
  std::optional<std::uint64_t> example_row;
  /// Nothing for a missing value.
  std::optional<std::string> example_value;
};

struct AuditReport {
  std::uint64_t rows = 0;
  std::uint64_t accepted = 0;
  bool optimal = false;
  /// By coverage.
  std::vector<Gap> gaps;
  /// All that `satbo audit --json` prints.
  std::string json;
};

/// A parsed rule file. It never changes, and copies share it.
class SATBO_API Rules {
 public:
  /// A rule file, or SQL constraints if the name ends in .sql. InputError names the line of a fault.
  static Rules load(const std::string& path, const Warn& warn = {});
  /// `name` stands for the file in messages.
  static Rules parse(const std::string& text, const std::string& name = "rules");

  /// `log` is a file, "-" or a database URL. Throws InputError or ExternalError.
  AuditReport audit(const std::string& log, const AuditOptions& options = {}) const;

 private:
  struct Parsed;
  explicit Rules(std::shared_ptr<const Parsed> parsed);
  std::shared_ptr<const Parsed> parsed_;
};

}  // namespace satbo
