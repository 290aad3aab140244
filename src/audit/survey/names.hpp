#pragma once

#include <string>

namespace satbo::audit {

/// What an English name suggests of a field. The values and the rules overrule it.
struct NameHints {
  bool identifier = false;
  /// Of a person or an account, so that its values are private however often they repeat.
  bool personal = false;
  bool prose = false;
  bool code = false;
  bool time = false;
  bool money = false;
  /// Money that a transaction moves, as opposed to a balance, a limit or a part.
  bool payment = false;
  bool side_amount = false;
  /// Hours, litres, a number of things.
  bool measure = false;
  bool percent = false;
};

NameHints hints_of(const std::string& name);

}  // namespace satbo::audit
