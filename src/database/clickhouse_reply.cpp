// An error that strikes after the first rows are out comes inside a 200 reply. Before 25.11 it is one more
// line, or the end of a line; a line of data that quotes one has more cells after it, as the last is always a
// number. Since then it stands between two "\r\n__exception__\r\n"; data has its carriage returns escaped.
#include "database/clickhouse_reply.hpp"

#include <charconv>

#include "database/tab_separated.hpp"
#include "satbo/error.hpp"

namespace satbo::database {
namespace {

ClickhouseFault fault_in(std::string_view reply) {
  constexpr std::string_view kFrame = "\r\n__exception__\r\n";
  constexpr std::string_view kCode = "Code: ";
  constexpr std::string_view kLead = "Exception: ";
  if (const std::size_t at = reply.find(kFrame); at != reply.npos) {
    reply.remove_prefix(at + kFrame.size());
    // The last line inside the frame holds the message's length.
    if (reply.ends_with(kFrame)) reply = reply.substr(0, reply.rfind('\n', reply.size() - kFrame.size()));
  }
  ClickhouseFault fault;
  if (const std::size_t at = reply.find(kCode); at != reply.npos)
    std::from_chars(reply.data() + at + kCode.size(), reply.data() + reply.size(), fault.code);
  if (const std::size_t at = reply.find(kLead); at != reply.npos) reply.remove_prefix(at + kLead.size());
  fault.message = engine_message(sql::Dialect::ClickHouse, reply.substr(0, reply.rfind(", e.what()")));
  return fault;
}

class ReplyReader {
 public:
  explicit ReplyReader(const RowVisitor& visit) : visit_(visit) {}

  void receive(std::string_view bytes) {
    constexpr std::size_t kLongestError = 1 << 20;
    if (went_wrong_ && pending_.size() > kLongestError) throw ExternalError(fault_in(pending_).message);
    pending_ += bytes;
    std::size_t start = 0;
    for (std::size_t end = 0; !went_wrong_ && (end = pending_.find('\n', start)) != pending_.npos;) {
      went_wrong_ = !take(std::string_view(pending_).substr(start, end - start));
      if (!went_wrong_) start = end + 1;
    }
    pending_.erase(0, start);
  }

  bool went_wrong() const { return went_wrong_; }

  std::optional<ClickhouseFault> finish() const {
    if (pending_.empty() && width_ > 0) return std::nullopt;
    return fault_in(pending_.empty() ? "the reply is empty" : pending_);
  }

 private:
  bool take(std::string_view text) {
    if (text.ends_with('\r')) return false;
    const Cells& cells = line_.read(text);
    if (width_ == 0 && !text.starts_with("Code: ")) {
      width_ = cells.size();
      return true;
    }
    if (cells.size() != width_ || cells.back().value_or("").find("DB::Exception") != text.npos) return false;
    visit_(cells);
    return true;
  }

  const RowVisitor& visit_;
  TabSeparatedLine line_;
  std::string pending_;
  /// Of the line of names.
  std::size_t width_ = 0;
  bool went_wrong_ = false;
};

}  // namespace

std::optional<ClickhouseFault> ask_clickhouse(HttpClient& http, const std::string& parameters,
                                              const std::string& sql, const RowVisitor& visit) {
  ReplyReader reader(visit);
  try {
    const std::string refusal =
        http.post(parameters, sql, [&](std::string_view bytes) { reader.receive(bytes); });
    if (!refusal.empty()) return fault_in(refusal);
  } catch (const ExternalError&) {
    // The server hangs up after an error, and the error says more than that.
    if (!reader.went_wrong()) throw;
  }
  return reader.finish();
}

}  // namespace satbo::database
