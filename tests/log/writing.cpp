#include "writing.hpp"

#include <fmt/core.h>
#include <zip.h>

#include <stdexcept>

#include "base/text.hpp"
#include "log/parquet/duckdb.hpp"
#include "rules/calendar.hpp"
#include "support/program.hpp"

namespace satbo::log {
namespace {

using rules::Type;

std::string xml_escaped(const std::string& text) {
  std::string escaped;
  for (const char byte : text) {
    const bool is_special = byte == '&' || byte == '<' || byte == '"' || byte == '\r';
    escaped += is_special ? fmt::format("&#{};", int{byte}) : std::string(1, byte);
  }
  return escaped;
}

std::string link_to(const std::string& target, const std::string& kind) {
  return fmt::format(R"(<Relationship Id="{0}" Type="relationships/{1}" Target="{0}"/>)", target, kind);
}

std::string sql_type(const rules::Field& field, bool as_floats) {
  switch (field.type) {
    case Type::Boolean: return "BOOLEAN";
    case Type::Date: return "DATE";
    case Type::Timestamp: return "TIMESTAMP";
    case Type::Number:
      return field.scale == 0 ? "BIGINT"
             : as_floats      ? "DOUBLE"
                              : fmt::format("DECIMAL(38, {})", field.scale.value_or(20));
    default: return "VARCHAR";
  }
}

}  // namespace

std::string parquet_of(const std::string& query, const std::string& options) {
  const testing::Scratch scratch;
  Duckdb(1).run(fmt::format("COPY ({}) TO {} (FORMAT parquet{}{})", query, enclose(scratch.path("t"), '\''),
                            options.empty() ? "" : ", ", options));
  return scratch.read("t");
}

std::string zip_of(const Parts& parts) {
  const testing::Scratch scratch;
  zip_t* const archive = zip_open(scratch.path("t").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, bytes] : parts) {
    const zip_int64_t index =
        zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_DEFLATE, 4);
  }
  if (zip_close(archive) != 0) throw std::runtime_error(zip_strerror(archive));
  return scratch.read("t");
}

Parts TestBook::parts() const {
  Parts parts{
      {"_rels/.rels", "<Relationships>" + link_to("xl/workbook.xml", "officeDocument") + "</Relationships>"},
      {"xl/texts.xml", "<sst>" + texts + "</sst>"}};
  std::string links = link_to("/xl/texts.xml", "sharedStrings") + link_to("styles.xml", "styles");
  std::string list;
  for (std::size_t i = 0; i < sheets.size(); ++i) {
    const auto& [name, rows] = sheets[i];
    const std::string part = fmt::format("sheet{}.xml", i + 1);
    parts["xl/" + part] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>";
    links += link_to(part, "worksheet");
    list += fmt::format(R"(<sheet name="{}" r:id="{}" state="{}"/>)", name, part,
                        name.starts_with('~') ? "hidden" : "visible");
  }
  parts["xl/workbook.xml"] = "<workbook>" + settings + "<sheets>" + list + "</sheets></workbook>";
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  std::string codes;
  std::string styles = "<xf/>";
  for (std::size_t i = 0; i < formats.size(); ++i) {
    const bool is_built_in = formats[i].size() > 1 && formats[i][0] == '#' && formats[i][1] > '0';
    const std::string id = is_built_in ? formats[i].substr(1) : std::to_string(200 + i);
    if (!is_built_in)
      codes += fmt::format(R"(<numFmt numFmtId="{}" formatCode="{}"/>)", id, xml_escaped(formats[i]));
    styles += fmt::format(R"(<xf numFmtId="{}"><alignment/></xf>)", id);
  }
  parts["xl/styles.xml"] =
      "<styleSheet><numFmts>" + codes + "</numFmts><cellXfs>" + styles + "</cellXfs></styleSheet>";
  return parts;
}

std::string text_cell(const std::string& text) {
  return R"(<c t="inlineStr"><is><t>)" + xml_escaped(text) + "</t></is></c>";
}

std::string number_cell(const std::string& number, std::size_t style) {
  return fmt::format(R"(<c s="{}"><v>{}</v></c>)", style, number);
}

std::string sheet_rows(const std::vector<std::vector<std::string>>& rows) {
  std::string xml;
  for (const std::vector<std::string>& cells : rows) {
    xml += "<row>";
    for (const std::string& cell : cells)
      xml += cell.starts_with('<')              ? cell
             : cell[0] >= '0' && cell[0] <= '9' ? number_cell(cell)
                                                : text_cell(cell);
    xml += "</row>";
  }
  return xml;
}

std::string parquet_of(const Table& table, bool as_floats) {
  std::vector<std::string> columns;
  for (const rules::Field& field : table.schema())
    columns.push_back(enclose(field.name, '\'') + ": " + enclose(sql_type(field, as_floats), '\''));
  std::string csv;
  for (std::size_t row = 0; row < table.size(); ++row) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const rules::Value value = table.value(row, i);
      if (!rules::is_null(value)) csv += enclose(table.schema()[i].format(value), '"');
      csv += i + 1 < columns.size() ? ',' : '\n';
    }
  }
  const testing::Scratch scratch;
  return parquet_of(fmt::format("FROM read_csv({}, auto_detect = false, header = false, columns = {{{}}})",
                                enclose(scratch.write("t.csv", csv), '\''), join(columns, ", ")),
                    "ROW_GROUP_SIZE 4096");
}

std::string workbook_of(const Table& table, bool counts_from_1904) {
  TestBook book{.settings = fmt::format(R"(<workbookPr date1904="{}"/>)", counts_from_1904)};
  std::vector<std::vector<std::string>> rows(table.size() + 1);
  std::map<std::string, std::size_t> texts;
  for (const rules::Field& field : table.schema()) {
    rows[0].push_back(text_cell(field.name));
    const std::size_t decimals = field.scale.value_or(0);
    book.formats.push_back(field.type == Type::Date        ? "#14"
                           : field.type == Type::Timestamp ? "yyyy\\-mm\\-dd\\ hh:mm:ss"
                           : decimals == 0                 ? "General"
                                                           : "0." + std::string(decimals, '0'));
    const std::size_t style = book.formats.size();
    for (std::size_t row = 0; row < table.size(); ++row) {
      const rules::Value value = table.value(row, style - 1);
      std::string& cell = rows[row + 1].emplace_back("<c/>");
      if (const auto* truth = std::get_if<bool>(&value)) {
        cell = fmt::format(R"(<c t="b"><v>{:d}</v></c>)", *truth);
      } else if (const auto* text = std::get_if<std::string>(&value)) {
        const auto [entry, is_new] = texts.emplace(*text, texts.size());
        if (is_new) book.texts += "<si><t>" + xml_escaped(*text) + "</t></si>";
        cell = fmt::format(R"(<c t="s"><v>{}</v></c>)", entry->second);
      } else if (const auto* number = std::get_if<rules::Number>(&value)) {
        const double days =
            number->to_double() / rules::kSecondsPerDay + (counts_from_1904 ? 24'107 : 25'569);
        cell = number_cell(fmt::format("{:.17g}", is_time(field.type) ? days : number->to_double()), style);
      }
    }
  }
  book.sheets = {{"Log", sheet_rows(rows)}};
  return book.bytes();
}

}  // namespace satbo::log
