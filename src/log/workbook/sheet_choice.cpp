#include "log/workbook/sheet_choice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "log/file/field_plan.hpp"
#include "log/file/text_file.hpp"
#include "log/workbook/sheet_input.hpp"

namespace satbo::log {
namespace {

constexpr std::string_view kCompoundFile = "\xD0\xCF\x11\xE0";

/// An encrypted workbook of any age is in the container of .xls; a newer one has a stream of this name there.
void refuse_compound_file(const Input& input) {
  using namespace std::string_view_literals;
  constexpr std::string_view kEncrypted = "E\0n\0c\0r\0y\0p\0t\0e\0d\0P\0a\0c\0k\0a\0g\0e"sv;
  constexpr std::size_t kStepBytes = std::size_t{1}
                                     << 16;  // Names don't cross its sectors, which divide this.
  const std::unique_ptr<Stream> stream = input.open();
  std::string bytes;
  stream->fill(bytes, kStepBytes);
  if (!bytes.starts_with(kCompoundFile)) return;
  for (; !bytes.empty(); bytes.clear(), stream->fill(bytes, kStepBytes)) {
    if (bytes.find(kEncrypted) != std::string::npos)
      throw InputError(input.name + ": this is an encrypted Excel workbook; save it without a password");
  }
  throw InputError(input.name + ": this is an old Excel workbook (.xls); save it as .xlsx or CSV");
}

std::string names_of(const std::vector<const Workbook::Sheet*>& sheets) {
  constexpr std::size_t kMostNames = 20;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(sheets.size(), kMostNames); ++i)
    names.push_back(shown(sheets[i]->name));
  return join(names, ", ") + (sheets.size() > kMostNames ? " and more" : "");
}

class SheetChooser {
 public:
  SheetChooser(const Input& input, const rules::RuleFile& rules, const FileOptions& options)
      : input_(input),
        rules_(rules),
        options_(options),
        workbook_(std::make_shared<Workbook>(Archive(input))) {}

  std::unique_ptr<TableFile> named(const std::string& name) const {
    const std::vector<Workbook::Sheet>& sheets = workbook_->sheets;
    auto sheet = std::ranges::find_if(sheets, [&](const Workbook::Sheet& each) {
      return equal_ignoring_case(trim(each.name), trim(name));
    });
    if (const std::size_t place = index_in(name).value_or(0);
        sheet == sheets.end() && place - 1 < sheets.size())
      sheet = sheets.begin() + static_cast<std::ptrdiff_t>(place - 1);
    if (sheet == sheets.end()) {
      std::vector<const Workbook::Sheet*> all;
      all.reserve(sheets.size());
      for (const Workbook::Sheet& each : sheets) all.push_back(&each);
      throw InputError(
          fmt::format("{}: there is no sheet {}; it has {}", input_.name, shown(name), names_of(all)));
    }
    std::unique_ptr<TableFile> file = open(*sheet);
    if (!file) throw EmptyFile(fmt::format("{}: the sheet {} is empty", input_.name, shown(sheet->name)));
    return file;
  }

  std::unique_ptr<TableFile> likeliest() const {
    // Each sheet costs a look at its first rows.
    constexpr std::size_t kMostSheets = 256;
    if (workbook_->sheets.size() > kMostSheets)
      throw InputError(
          fmt::format("{}: it has over {} sheets; choose one with --sheet", input_.name, kMostSheets));
    std::unique_ptr<TableFile> best;
    std::size_t fewest_unmatched = SIZE_MAX;
    std::vector<const Workbook::Sheet*> as_good;
    std::vector<const Workbook::Sheet*> others;
    std::exception_ptr fault;
    for (const Workbook::Sheet& sheet : workbook_->sheets) {
      std::unique_ptr<TableFile> file;
      try {
        if (!sheet.is_hidden && (file = open(sheet)) == nullptr) continue;
      } catch (const EmptyFile&) {
        continue;
      } catch (const InputError&) {
        if (!fault) fault = std::current_exception();
      }
      others.push_back(&sheet);
      if (!file) continue;
      const std::size_t unmatched = unmatched_names(file->layout(), rules_).size();
      if (unmatched < fewest_unmatched) {
        best = std::move(file);
        fewest_unmatched = unmatched;
        as_good.clear();
      }
      if (unmatched == fewest_unmatched) as_good.push_back(&sheet);
    }
    // A sheet that can't be read may be the log, unless another plainly is.
    if (fault && (fewest_unmatched > 0 || unmatched_names({}, rules_).empty())) std::rethrow_exception(fault);
    if (others.empty()) throw EmptyFile(input_.name + ": the workbook is empty");
    if (as_good.size() != 1) {
      throw InputError(fmt::format("{}: the log may be on the sheet {}; choose one with --sheet", input_.name,
                                   names_of(as_good.empty() ? others : as_good)));
    }
    std::erase(others, as_good[0]);
    if (!others.empty())
      best->layout().notes.push_back(
          fmt::format("read the sheet {}, not {}", shown(as_good[0]->name), names_of(others)));
    return best;
  }

 private:
  /// Null if it is empty.
  std::unique_ptr<TableFile> open(const Workbook::Sheet& sheet) const {
    std::optional<Input> text =
        sheet_input(input_, workbook_, sheet, options_.decimal_mark == ',' ? ',' : '.');
    if (!text) return nullptr;
    auto file = std::make_unique<TextFile>(std::move(*text), rules_, options_);
    file->layout().counts_from_1904 = workbook_->counts_from_1904;
    return file;
  }

  const Input& input_;
  const rules::RuleFile& rules_;
  const FileOptions& options_;
  std::shared_ptr<const Workbook> workbook_;
};

}  // namespace

bool may_be_workbook(std::string_view start) {
  return start.starts_with("PK\x03\x04") || start.starts_with(kCompoundFile);
}

std::unique_ptr<TableFile> open_sheet(const Input& input, const rules::RuleFile& rules,
                                      const FileOptions& options) {
  refuse_compound_file(input);
  const SheetChooser chooser(input, rules, options);
  return options.sheet.empty() ? chooser.likeliest() : chooser.named(options.sheet);
}

}  // namespace satbo::log
