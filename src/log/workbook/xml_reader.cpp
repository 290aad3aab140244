#include "log/workbook/xml_reader.hpp"

#include <expat.h>
#include <fmt/core.h>

#include <vector>

#include "base/run.hpp"
#include "base/text.hpp"
#include "log/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

std::string_view without_prefix(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

}  // namespace

std::string_view XmlReader::Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (without_prefix(pair[0]) == name && !std::string_view(pair[0]).starts_with("xmlns")) return pair[1];
  }
  return {};
}

template <class Step>
void XmlReader::handle(void* self, const Step& step) {
  XmlReader& reader = *static_cast<XmlReader*>(self);
  if (reader.error_) return;
  try {
    reader.pending_bytes_ = 0;
    step(reader);
  } catch (...) {
    reader.error_ = std::current_exception();
    XML_StopParser(reader.parser_.get(), XML_FALSE);
  }
}

XmlReader::XmlReader(Archive archive, std::string part)
    : archive_(std::move(archive)),
      part_(std::move(part)),
      stream_(archive_.open(part_)),
      parser_(XML_ParserCreate(nullptr), &XML_ParserFree) {
  if (!parser_) throw std::bad_alloc();
  XML_SetUserData(parser_.get(), this);
  XML_SetStartElementHandler(parser_.get(), [](void* self, const char* name, const char** attributes) {
    handle(self, [&](XmlReader& reader) {
      if (++reader.depth_ > kMaxDepth)
        reader.fail(fmt::format("nested over the limit of {} levels", kMaxDepth));
      reader.collected_ = nullptr;
      reader.open(without_prefix(name), Attributes(attributes));
    });
  });
  XML_SetEndElementHandler(parser_.get(), [](void* self, const char* name) {
    handle(self, [&](XmlReader& reader) {
      --reader.depth_;
      reader.collected_ = nullptr;
      reader.close(without_prefix(name));
    });
  });
  XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
    handle(self, [&](XmlReader& reader) {
      if (reader.collected_ != nullptr && reader.collected_->append(text, size).size() > kMaxCellBytes)
        reader.fail(fmt::format("a cell is over the limit of {} MiB", kMaxCellBytes >> 20));
    });
  });
  // A workbook has none, and its entities could stand for gigabytes or for other files.
  XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
    handle(self, [](XmlReader& reader) { reader.fail("it declares a document type"); });
  });
}

bool XmlReader::read_on() {
  constexpr int kStepBytes = 1 << 14;
  if (ended_) return false;
  throw_if_cancelled();
  void* const buffer = XML_GetBuffer(parser_.get(), kStepBytes);
  if (buffer == nullptr) throw std::bad_alloc();
  const std::size_t size = stream_->read(static_cast<char*>(buffer), kStepBytes);
  ended_ = size == 0;
  pending_bytes_ += size;
  const XML_Status status = XML_ParseBuffer(parser_.get(), static_cast<int>(size), ended_ ? 1 : 0);
  if (error_) std::rethrow_exception(error_);
  if (status != XML_STATUS_OK) fail(XML_ErrorString(XML_GetErrorCode(parser_.get())));
  if (pending_bytes_ > kMaxCellBytes)
    fail(fmt::format("a tag is over the limit of {} MiB", kMaxCellBytes >> 20));
  return !ended_;
}

void XmlReader::fail(std::string_view cause) const {
  archive_.fail_as_damaged(fmt::format("{}: {}", printable(part_), cause));
}

void for_each_element(
    const Archive& archive, const std::string& part,
    const std::function<void(std::string_view, std::string_view, const XmlReader::Attributes&)>& visit) {
  struct Walk : XmlReader {
    using XmlReader::XmlReader;

    void open(std::string_view name, const Attributes& attributes) override {
      // Far more than Excel's 65,490 formats and their parts; what is kept of each element is then bounded.
      constexpr std::size_t kMostElements = 2'000'000;
      if (++elements > kMostElements)
        fail(fmt::format("over the limit of {} elements", with_commas(kMostElements)));
      on_element(path.back(), name, attributes);
      path.emplace_back(name);
    }
    void close(std::string_view /*name*/) override { path.pop_back(); }

    std::function<void(std::string_view, std::string_view, const Attributes&)> on_element;
    std::vector<std::string> path{""};
    std::size_t elements = 0;
  } walk(archive, part);
  walk.on_element = visit;
  while (walk.read_on()) {
  }
}

}  // namespace satbo::log
