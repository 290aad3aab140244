#include <fmt/core.h>

#include <charconv>
#include <map>

#include "database/connection.hpp"
#include "database/http.hpp"
#include "database/tab_separated.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

std::vector<int> sizes_in(std::string_view type) {
  std::vector<int> sizes;
  for (std::size_t at = type.find('('); at != type.npos; at = type.find(',', at + 1)) {
    const std::size_t start = std::min(type.find_first_not_of(' ', at + 1), type.size());
    std::from_chars(type.data() + start, type.data() + type.size(), sizes.emplace_back());
  }
  return sizes;
}

StoredColumn clickhouse_column(const std::string& name, std::string_view type) {
  using enum StoredColumn::Kind;
  const std::string column = quote_name(sql::Dialect::ClickHouse, name);
  const bool is_plain_text = type == "String" || type == "Nullable(String)";
  for (const std::string_view wrapper : {"LowCardinality(", "Nullable("}) {
    if (type.starts_with(wrapper)) type = type.substr(wrapper.size(), type.size() - wrapper.size() - 1);
  }
  const std::string_view base = type.substr(0, type.find('('));
  const std::vector<int> sizes = sizes_in(type);
  static const std::map<std::string_view, int> kIntegerDigits{{"Int8", 3},   {"UInt8", 3},  {"Int16", 5},
                                                              {"UInt16", 5}, {"Int32", 10}, {"UInt32", 10},
                                                              {"Int64", 19}, {"UInt64", 20}};
  if (kIntegerDigits.contains(base)) return {name, Integer, column, 0, kIntegerDigits.at(base)};
  if (base == "Decimal" && sizes.size() == 2 && sizes[0] <= 38)
    return {name, Decimal, column, sizes[1], sizes[0]};
  if (base == "Float64") return {name, Float, column};
  if (base == "Float32") return {name, Float, "toFloat64(toString(" + column + "))"};
  if (base == "Bool") return {name, Boolean, "toUInt8(" + column + ")"};
  if (base == "Date" || base == "Date32") return {name, Date, column};
  if (base == "DateTime") return {name, Timestamp, column, 0};
  if (base == "DateTime64" && !sizes.empty()) return {name, Timestamp, column, sizes[0]};
  if (is_plain_text) return {name, Text, column};
  if (base.ends_with("String") || base.starts_with("Enum") || base == "UUID" || base.starts_with("IPv"))
    return {name, Text, "toString(" + column + ")"};
  return {name, Unreadable};
}

class ClickhouseConnection : public Connection {
 public:
  ClickhouseConnection(const std::string& url, std::chrono::seconds timeout)
      : http_(url, timeout), timeout_(timeout) {
    std::map<std::string, std::string> current;
    send("SELECT name, value FROM system.settings",
         [&](const Cells& row) { current.emplace(row.at(0).value_or(""), row.back().value_or("")); });
    if (!current.contains("readonly"))
      throw ExternalError("ClickHouse: the server's reply is not ClickHouse's");
    can_set_ = current["readonly"] != "1";
    // Each of these, set otherwise, gives part of an answer as if it were all.
    std::map<std::string, std::string> wanted{{"skip_unavailable_shards", "0"},
                                              {"distributed_group_by_no_merge", "0"},
                                              {"empty_result_for_aggregation_by_empty_set", "0"},
                                              {"decimal_check_overflow", "1"},
                                              {"extremes", "0"},
                                              {"limit", "0"},
                                              {"offset", "0"}};
    for (const auto& [name, value] : current) {
      if (name.find("overflow_mode") != name.npos && (value == "break" || value == "any"))
        wanted[name] = "throw";
    }
    for (const auto& [name, value] : wanted) {
      if (!current.contains(name) || current[name] == value) continue;
      if (!can_set_) {
        throw InputError(
            fmt::format("ClickHouse: this user's {} = {} could give partial counts, and readonly = 1 bars "
                        "changing it; use readonly = 2",
                        name, current[name]));
      }
      settings_ += fmt::format("&{}={}", name, value);
    }
    if (!can_set_) return;
    settings_ += fmt::format(
        "&max_execution_time={}&max_query_size=100000000&max_ast_elements=10000000"
        "&max_expanded_ast_elements=100000000",
        timeout.count());
    if (current["readonly"] == "0") settings_ += "&readonly=2";
  }

  sql::Dialect dialect() const override { return sql::Dialect::ClickHouse; }

  StoredTable describe(const std::string& table) override {
    StoredTable found{sql::TableName::parse(table).quoted(dialect())};
    send("DESCRIBE TABLE " + found.name, [&](const Cells& row) {
      if (row.size() > 1)
        found.columns.push_back(clickhouse_column(std::string(row[0].value_or("")), row[1].value_or("")));
    });
    return found;
  }

  void query(const std::string& sql, const RowVisitor& visit) override { send(sql, visit); }

  std::string group_cap(std::size_t limit) const override {
    return can_set_
               ? fmt::format(" SETTINGS max_rows_to_group_by = {}, group_by_overflow_mode = 'any'", limit + 1)
               : "";
  }

 private:
  [[noreturn]] void fail(std::string_view reply) const {
    enum {
      kArgumentOutOfBound = 69,
      kUnknownTable = 60,
      kUnknownDatabase = 81,
      kTimeout = 159,
      kThrowIf = 395,
      kDecimalOverflow = 407
    };
    constexpr std::string_view kCode = "Code: ";
    constexpr std::string_view kLead = "Exception: ";
    int code = 0;
    if (const std::size_t at = reply.find(kCode); at != reply.npos)
      std::from_chars(reply.data() + at + kCode.size(), reply.data() + reply.size(), code);
    if (const std::size_t at = reply.find(kLead); at != reply.npos) reply.remove_prefix(at + kLead.size());
    const std::string message = engine_message(dialect(), reply.substr(0, reply.rfind(", e.what()")));
    if (code == kTimeout) fail_timeout(dialect(), timeout_);
    if (code == kThrowIf)
      throw InputError(
          "ClickHouse can add months only within the years 1970 to 2105, and a row is outside them");
    if (code == kDecimalOverflow || code == kArgumentOutOfBound)
      throw InputError(message + "; a rule's arithmetic outgrows what the engine can work out exactly");
    if (code == kUnknownTable || code == kUnknownDatabase) throw InputError(message);
    throw ExternalError(message);
  }

  /// An error that strikes after the first rows are out comes inside a 200 reply, as one more line, or as the
  /// end of a line. A line of data that quotes one has more cells after it, as the last is always a number.
  void send(const std::string& sql, const RowVisitor& visit) {
    std::string pending;
    std::size_t width = 0;
    TabSeparatedLine line;
    const std::string refusal = http_.post(settings_, sql, [&](std::string_view bytes) {
      pending += bytes;
      std::size_t start = 0;
      for (std::size_t end = 0; (end = pending.find('\n', start)) != pending.npos; start = end + 1) {
        const std::string_view text = std::string_view(pending).substr(start, end - start);
        const Cells& cells = line.read(text);
        if (width == 0 && !text.starts_with("Code: ")) {
          width = cells.size();
        } else if (cells.size() != width || cells.back().value_or("").find("DB::Exception") != text.npos) {
          fail(std::string_view(pending).substr(start));
        } else {
          visit(cells);
        }
      }
      pending.erase(0, start);
    });
    if (!refusal.empty()) fail(refusal);
    if (!pending.empty() || width == 0) fail(pending.empty() ? "the reply is empty" : pending);
  }

  HttpClient http_;
  std::chrono::seconds timeout_;
  bool can_set_ = false;
  std::string settings_;
};

}  // namespace

std::unique_ptr<Connection> connect_clickhouse(const std::string& url, std::chrono::seconds timeout) {
  return std::make_unique<ClickhouseConnection>(url, timeout);
}

}  // namespace satbo::database
