#pragma once

#include "database/layout.hpp"
#include "database/queries.hpp"

namespace satbo::database {

struct TableProfile {
  log::Profile profile;
  /// For each of the layout's breaches, its rows.
  std::vector<log::Count> breached;
};

/// The first scan of a profile, which leaves the lists of values empty. It tells `queries` of the text
/// columns that have no blank cell.
TableProfile summarise(Session& session, const Layout& layout, Queries& queries, const rules::Expr& where);

/// The second, where a field may have few values.
void list_values(log::Profile& profile, Session& session, const Layout& layout, const Queries& queries,
                 const rules::Expr& where);

}  // namespace satbo::database
