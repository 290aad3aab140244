#include "log/file/json_walk.hpp"

#include <fmt/core.h>

#include <utility>

#include "log/limits.hpp"

namespace satbo::log {

JsonWalk::Event JsonWalk::step_in_string(char byte) {
  if (byte == '\n' || byte == '\r') throw FatalFault{line_, "a string of JSON is not closed on its line"};
  const bool was_escaped = std::exchange(is_escaped_, !is_escaped_ && byte == '\\');
  if (byte == '"' && !was_escaped) {
    in_string_ = false;
    return std::exchange(at_key_, false) ? Event::Key : Event::Other;
  }
  if (at_key_ && frames_.back().key.size() < kMaxCellBytes) frames_.back().key += byte;
  return Event::Other;
}

JsonWalk::Event JsonWalk::step(char byte) {
  if (in_string_) return step_in_string(byte);
  const bool follows_return = std::exchange(after_return_, byte == '\r');
  switch (byte) {
    case '\r':
    case '\n': line_ += byte == '\n' && follows_return ? 0 : 1; return Event::Space;
    case ' ':
    case '\t':
    case '\x1A': return Event::Space;
    case '"':
      in_string_ = true;
      if (at_key_) frames_.back().key.clear();
      return Event::Other;
    case '{':
    case '[':
      if (depth() > kMaxDepth)
        throw FatalFault{line_, fmt::format("nested over the limit of {} levels", kMaxDepth)};
      at_key_ = byte == '{';
      frames_.push_back({at_key_ ? '}' : ']'});
      return Event::Open;
    case '}':
    case ']':
      if (frames_.empty() || frames_.back().closer != byte)
        throw FatalFault{line_, fmt::format("this {} of JSON closes nothing", byte)};
      frames_.pop_back();
      at_key_ = false;
      return Event::Close;
    case ',': at_key_ = !frames_.empty() && frames_.back().closer == '}'; return Event::Comma;
    default: return Event::Other;
  }
}

void JsonWalk::finish() const {
  if (in_string_ || !frames_.empty())
    throw FatalFault{line_, "the JSON ends before its brackets close: the file is cut short"};
}

std::string JsonWalk::path(std::size_t from) const {
  std::string dotted;
  for (std::size_t i = from; i < frames_.size(); ++i) {
    if (frames_[i].closer == '}') dotted += (i == from ? "" : ".") + frames_[i].key;
  }
  return dotted;
}

}  // namespace satbo::log
