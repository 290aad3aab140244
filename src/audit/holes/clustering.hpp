#pragma once

#include "audit/survey/survey.hpp"

namespace satbo::audit {

/// Rows of one account repeat each other, so they are less evidence than as many strangers'. This is how many
/// times fewer accounts `first` or `second` come from than rows drawn at random from `all` would, for
/// the identifier where that is most marked. At least 1.
double clustering(const Survey& survey, const log::Bitmap& all, const log::Bitmap& first,
                  const log::Bitmap& second);

}  // namespace satbo::audit
