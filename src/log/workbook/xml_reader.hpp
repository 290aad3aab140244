#pragma once

#include <exception>

#include "log/workbook/archive.hpp"

struct XML_ParserStruct;

namespace satbo::log {

/// Goes through a part's XML a little at a time. Names come without their prefixes, which writers vary.
class XmlReader {
 public:
  class Attributes {
   public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}
    /// Empty if there is none.
    std::string_view operator[](std::string_view name) const;

   private:
    const char** pairs_;
  };

  XmlReader(Archive archive, std::string part);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  virtual ~XmlReader() = default;

  /// False once the part has ended.
  bool read_on();

 protected:
  virtual void open(std::string_view name, const Attributes& attributes) = 0;
  virtual void close(std::string_view /*name*/) {}
  /// Adds the text from here to the next closing tag to `text`, which may not outgrow a cell.
  void collect(std::string& text) { collected_ = &text; }
  [[noreturn]] void fail(std::string_view cause) const;

  Archive archive_;

 private:
  /// No exception may pass through the parser, which is C.
  template <class Step>
  static void handle(void* self, const Step& step);

  std::string part_;
  std::unique_ptr<Stream> stream_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_ParserStruct*)> parser_;
  std::string* collected_ = nullptr;
  std::size_t depth_ = 0;
  /// Read since the parser last found anything.
  std::size_t pending_bytes_ = 0;
  bool ended_ = false;
  std::exception_ptr error_;
};

/// Calls `visit` for each element of a small part, with the name of the one around it.
void for_each_element(const Archive& archive, const std::string& part,
                      const std::function<void(std::string_view parent, std::string_view name,
                                               const XmlReader::Attributes&)>& visit);

}  // namespace satbo::log
