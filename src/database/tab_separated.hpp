#pragma once

#include "database/connection.hpp"

// ClickHouse's TabSeparated format, in which the journal keeps every engine's replies too.
namespace satbo::database {

void append_tab_separated(const Cells& cells, std::string& text);

class TabSeparatedLine {
 public:
  /// The cells last until the next call. `text` has no line end.
  const Cells& read(std::string_view text);

 private:
  std::string bytes_;
  Cells cells_;
};

}  // namespace satbo::database
