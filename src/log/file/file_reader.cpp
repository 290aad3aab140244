#include "log/file/file_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "log/file/clues.hpp"
#include "log/file/spelling.hpp"
#include "log/file/stored_column.hpp"
#include "log/file/typing.hpp"
#include "rules/limits.hpp"

namespace satbo::log {
namespace {

/// A cell doesn't suit a plan that was made from the file's start alone.
struct Unsettled {};

std::string list_names(std::vector<std::string> names) {
  constexpr std::size_t kNamesShown = 3;
  if (const std::size_t count = names.size(); count > kNamesShown) {
    names.resize(kNamesShown);
    names.back() = fmt::format("{} more", count - kNamesShown + 1);
  }
  return printable(join(names, ", "));
}

void describe_spellings(const std::vector<FieldPlan>& plans, const std::vector<ColumnFacts>& facts,
                        const FileOptions& options, std::vector<std::string>& notes) {
  static constexpr std::array<std::pair<Feature, std::string_view>, 12> kWordings{{
      {kDecimalComma, "read decimal commas"},
      {kThousands, "read thousands separators"},
      {kCurrency, "ignored currency signs"},
      {kAccountingSign, "read (1) or 1- as negative"},
      {kNoCents, "read 1,- as 1.00"},
      {kDebit, "read debits (DR) as negative"},
      {kDayNumber, "read spreadsheet day numbers as dates"},
      {kDayFirst, "read the day before the month"},
      {kMonthFirst, "read the month before the day"},
      {kShortYear, "read two-digit years as 1969 to 2068"},
      {kUnixTime, "read Unix time"},
      {kZone, "converted times to UTC"},
  }};
  const unsigned asked_for = (options.decimal_mark != 0 ? kDecimalComma : 0U) |
                             (options.date_order != DateOrder::Unknown ? kDayFirst | kMonthFirst : 0U);
  for (const auto& [feature, wording] : kWordings) {
    std::vector<std::string> names;
    for (std::size_t i = 0; i < plans.size(); ++i) {
      const bool shows = feature != kDecimalComma || facts[i].scale > 0;
      if ((facts[i].features & feature & ~asked_for) != 0 && shows) names.push_back(plans[i].field.name);
    }
    if (!names.empty()) notes.push_back(fmt::format("{} in {}", wording, list_names(names)));
  }
  for (const FieldPlan& plan : plans) {
    const ColumnFacts& own = facts[&plan - plans.data()];
    if ((own.features & kCredit) != 0) {
      notes.push_back(fmt::format("read credits (CR) as {} in {}",
                                  plan.credit_sign > 0 ? "positive" : "negative, unlike the unmarked amounts",
                                  printable(plan.field.name)));
    }
    if (own.has_na && plan.field.type == rules::Type::Text && !plan.na_note.empty())
      notes.push_back(plan.na_note);
    if (const auto& miss = own.near_miss) {
      notes.push_back(fmt::format("took {} in {} as written, which looks like the rules' {} but differs",
                                  shown(miss->first), printable(plan.field.name), shown(miss->second)));
    }
    if (!plan.note.empty())
      notes.push_back(fmt::format("read {} as text, since {}", printable(plan.field.name), plan.note));
  }
}

/// A sentinel such as --missing -999 or 1900-01-01 is only seen once the values are spelt out.
std::optional<StoredColumn> stored_column(Records& records, const FieldPlan& plan,
                                          const FileOptions& options) {
  const auto has_digit = [](const std::string& word) {
    return word.find_first_of("0123456789") != word.npos;
  };
  return std::ranges::any_of(options.missing, has_digit) ? std::nullopt : records.get_stored(plan.column);
}

Block without_bad_rows(Block block, const Records& records, const std::vector<Count>& bad_lines) {
  if (bad_lines.empty()) return block;
  block.number_offsets.assign(records.places.begin(), records.places.end());
  return block.take(Bitmap::where(block.size, [&](std::size_t row) {
    return !std::ranges::binary_search(bad_lines, records.lines[row]);
  }));
}

}  // namespace

/// What one reading has found so far.
struct FileReader::Tally {
  std::vector<ColumnFacts> facts;
  Count rows = 0;
  std::vector<Count> rows_by_file;
  Remarks remarks;
  Tidying tidying;
  std::string first_skipped;
};

FileReader::FileReader(std::unique_ptr<TableFile> file, rules::RuleFile rules, FileOptions options,
                       Notices notices)
    : rules_(std::move(rules)),
      options_(std::move(options)),
      notices_(std::move(notices)),
      file_(std::move(file)),
      plans_(match_fields(file_->layout(), file_->name(), rules_, options_)) {
  is_short_ = survey(true);
  is_settled_ = is_short_ || !file_->repeats();
  // What CR means hangs on the signs of all the other amounts, and no later cell would object.
  const auto has_credits = [](const Evidence& column) {
    return (column.features & (kCredit | kCodeLike)) == kCredit;
  };
  if (!is_settled_ && std::ranges::any_of(evidence_, has_credits)) survey(false);
  if (options_.named_fields_only) {
    std::erase_if(plans_,
                  [&](const FieldPlan& plan) { return !file_->layout().columns[plan.column].is_named; });
  }
  plan();
}

bool FileReader::survey(bool first_only) {
  std::vector<Evidence> found(plans_.size());
  const bool saw_all = file_->pass(
      [&](Records& records) -> TableFile::Merge {
        std::vector<Evidence> some(plans_.size());
        Cells cells;
        for (std::size_t i = 0; i < plans_.size(); ++i) {
          if (plans_[i].field.type == rules::Type::Text && plans_[i].note.empty()) continue;
          if (const std::optional<StoredColumn> stored = stored_column(records, plans_[i], options_)) {
            some[i] = weigh_stored(*stored);
          } else {
            records.get_cells({plans_[i].column, plans_[i].missing}, cells);
            some[i] = weigh_cells(cells, records.lines, options_);
          }
        }
        return [&found, some = std::move(some)](Count first_line) {
          for (std::size_t i = 0; i < found.size(); ++i) found[i].append(some[i], first_line);
        };
      },
      first_only);
  evidence_.resize(file_->layout().columns.size());
  for (std::size_t i = 0; i < plans_.size(); ++i) {
    if (found[i].filled > 0) evidence_[plans_[i].column] = std::move(found[i]);
  }
  is_settled_ = saw_all;
  return saw_all;
}

/// Returns whether more evidence could change a type that the rules depend on.
bool FileReader::plan() {
  const bool could_change = !types_are_fixed_ && choose_types(plans_, evidence_, file_->layout(), rules_,
                                                              options_.streamed && !is_short_);
  choose_spellings(plans_, evidence_, file_->layout(), options_);
  return could_change;
}

void FileReader::fix_types() {
  if (plan() && !is_settled_) {
    survey(false);
    plan();
  }
  types_are_fixed_ = true;
}

rules::Schema FileReader::schema() const {
  rules::Schema schema;
  for (const FieldPlan& plan : plans_) {
    if (!is_margin(plan)) schema.push_back(plan.field);
  }
  return schema;
}

bool FileReader::is_margin(const FieldPlan& plan) const {
  const Layout::Column& column = file_->layout().columns[plan.column];
  return plan.field.type == rules::Type::Null && column.name.empty() && !column.is_named;
}

void FileReader::read(const std::function<void()>& start, const Consumer& consume) {
  const auto attempt = [&] {
    start();
    Tally tally{std::vector<ColumnFacts>(plans_.size())};
    tally.rows_by_file.resize(std::max<std::size_t>(file_->layout().places.files.size(), 1));
    file_->pass([&](Records& records) { return read_chunk(records, consume, tally); });
    is_settled_ = true;
    for (std::size_t i = 0; i < plans_.size() && !types_are_fixed_; ++i) {
      rules::Field& field = plans_[i].field;
      const bool has_scale = field.type == rules::Type::Number && tally.facts[i].scale <= rules::kMaxScale;
      if (has_scale && !field.declared_at) field.scale = tally.facts[i].scale;
    }
    if (!std::exchange(has_reported_, true)) report(tally);
  };
  try {
    return attempt();
  } catch (const Unsettled&) {
    survey(false);
    plan();
  }
  attempt();
}

TableFile::Merge FileReader::read_chunk(Records& records, const Consumer& consume, Tally& tally) const {
  Block read{.size = records.lines.size(), .first_number = 0};
  std::vector<ColumnFacts> facts(plans_.size());
  Faults cell_faults;
  Cells cells;
  try {
    for (std::size_t i = 0; i < plans_.size(); ++i) {
      read.columns.push_back(read_field(records, plans_[i], cells, facts[i], cell_faults));
      if (is_margin(plans_[i])) read.columns.pop_back();
    }
  } catch (const FatalFault&) {
    if (is_settled_) throw;
    throw Unsettled();
  }
  if (!cell_faults.empty() && !is_settled_) throw Unsettled();
  Faults& faults = records.faults;
  if (!cell_faults.empty()) faults.add(cell_faults.first_line(), [&] { return cell_faults.first_cause(); });
  if (!faults.empty() && !options_.skip_bad_rows) {
    throw FatalFault{faults.first_line(),
                     faults.first_cause() + "; mend the row, or go on with --skip-bad-rows"};
  }
  for (const Count line : cell_faults.lines()) faults.add(line, [] { return std::string(); });
  const std::vector<Count> bad_lines = faults.lines();
  for (const Count line : bad_lines) records.remarks.add(Remark::Skipped, line);
  const auto block = std::make_shared<Block>(without_bad_rows(std::move(read), records, bad_lines));
  return [this, &tally, block, commit = consume(block), facts = std::move(facts),
          remarks = std::move(records.remarks), rows = records.data_rows, tidying = records.tidying,
          skipped = faults.first_cause()](Count first_line) {
    block->first_number = tally.rows + 1;
    tally.rows += rows;
    tally.rows_by_file[first_line / Places::kLinesOfFile] += rows;
    tally.remarks.append(remarks, first_line);
    tally.tidying.add(tidying);
    if (tally.first_skipped.empty()) tally.first_skipped = skipped;
    for (std::size_t i = 0; i < facts.size(); ++i) tally.facts[i].add(facts[i]);
    notices_.progress(fmt::format("Reading {}: {}", file_->name(), count_of(tally.rows, "row")));
    if (commit) commit();
  };
}

Column FileReader::read_field(Records& records, const FieldPlan& plan, Cells& cells, ColumnFacts& facts,
                              Faults& faults) const {
  const bool is_text = plan.field.type == rules::Type::Text;
  std::optional<StoredColumn> stored = is_text ? std::nullopt : stored_column(records, plan, options_);
  if (std::optional<Column> column = stored ? column_for(plan, std::move(*stored)) : std::nullopt) {
    facts.scale = column->scale();
    return std::move(*column);
  }
  const bool has_comma = plan.field.type == rules::Type::Number && plan.decimal_mark == ',';
  records.get_cells({plan.column, plan.missing, is_text, has_comma ? ',' : '.'}, cells);
  facts.has_na = records.column_had_na;
  return read_column(cells, records.lines, plan, options_, facts, faults);
}

void FileReader::report(const Tally& tally) {
  // Beyond so many files, their rows would drown the rest of the line.
  constexpr std::size_t kFilesListed = 8;
  const Places& places = file_->layout().places;
  std::vector<std::string> notes = file_->layout().notes;
  const std::vector<std::string> spans = places.spans(tally.rows_by_file);
  if (options_.list_files) {
    for (const std::string& span : spans) notices_.warn(span);
  } else if (spans.size() > kFilesListed) {
    notes.insert(notes.begin(), fmt::format("read {} (--list-files gives the rows of each)",
                                            count_of(spans.size(), "file")));
  } else if (!spans.empty()) {
    notes.insert(notes.begin(), "read " + join(spans, ", "));
  }
  if (tally.tidying.trimmed) notes.emplace_back("trimmed padded cells");
  if (tally.tidying.unwrapped) notes.emplace_back("unwrapped cells written as =\"1\" or '1");
  describe_spellings(plans_, tally.facts, options_, notes);
  for (std::string& remark : tally.remarks.describe(places)) notes.push_back(std::move(remark));
  if (!tally.first_skipped.empty()) notes.back() += ", where " + tally.first_skipped;
  if (!notes.empty()) notices_.warn(fmt::format("{}: {}", file_->name(), join(notes, "; ")));
}

}  // namespace satbo::log
