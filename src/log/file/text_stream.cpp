#include "log/file/text_stream.hpp"

#include <fmt/core.h>
#include <zlib.h>
#include <zstd.h>

#include <array>
#include <utility>

#include "base/encoding.hpp"
#include "log/limits.hpp"
#include "satbo/error.hpp"

namespace satbo::log {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{1} << 16;

class Decompressor : public Stream {
 public:
  Decompressor(std::unique_ptr<Stream> packed, std::string name)
      : packed_(std::move(packed)), name_(std::move(name)) {}
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;

  std::size_t read(char* out, std::size_t size) final {
    while (true) {
      if (used_ == piece_.size()) {
        taken_ += std::exchange(used_, 0);
        piece_.clear();
        packed_->fill(piece_, kPieceBytes);
        if (piece_.empty() && between_members_) return 0;
      }
      const Progress progress = unpack({piece_.data() + used_, piece_.size() - used_}, out, size);
      used_ += progress.taken;
      given_ += progress.given;
      between_members_ = progress.ends_member;
      if (given_ > kFreeExpansionBytes && given_ / kMaxExpansion > taken_ + used_) {
        throw InputError(fmt::format("{}: it unpacks to over the limit of {} times its size; unpack it first",
                                     name_, kMaxExpansion));
      }
      if (progress.given > 0) return progress.given;
      if (piece_.empty() && !between_members_) fail("it is cut short");
    }
  }

 protected:
  struct Progress {
    std::size_t taken;
    std::size_t given;
    bool ends_member;
  };

  virtual Progress unpack(std::string_view packed, char* out, std::size_t size) = 0;

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}: cannot unpack the compressed file: {}", name_, cause));
  }

 private:
  std::unique_ptr<Stream> packed_;
  std::string name_;
  std::string piece_;
  std::size_t used_ = 0;
  std::size_t taken_ = 0;
  std::size_t given_ = 0;
  bool between_members_ = false;
};

class GzipStream : public Decompressor {
 public:
  GzipStream(std::unique_ptr<Stream> packed, std::string name)
      : Decompressor(std::move(packed), std::move(name)) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&state_, MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  ~GzipStream() override { inflateEnd(&state_); }

 private:
  Progress unpack(std::string_view packed, char* out, std::size_t size) override {
    state_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    state_.avail_in = static_cast<uInt>(packed.size());
    state_.next_out = reinterpret_cast<Bytef*>(out);
    state_.avail_out = static_cast<uInt>(size);
    const int status = inflate(&state_, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR) {
      fail(state_.msg != nullptr ? state_.msg : "it is damaged");
    }
    if (status == Z_STREAM_END) inflateReset(&state_);
    return {packed.size() - state_.avail_in, size - state_.avail_out, status == Z_STREAM_END};
  }

  z_stream state_{};
};

class ZstdStream : public Decompressor {
 public:
  using Decompressor::Decompressor;

 private:
  Progress unpack(std::string_view packed, char* out, std::size_t size) override {
    if (!state_) throw std::bad_alloc();
    ZSTD_inBuffer from{packed.data(), packed.size(), 0};
    ZSTD_outBuffer to{out, size, 0};
    const std::size_t status = ZSTD_decompressStream(state_.get(), &to, &from);
    if (ZSTD_isError(status) != 0) fail(ZSTD_getErrorName(status));
    return {from.pos, to.pos, status == 0};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> state_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
};

class TranscodedStream : public MadeStream {
 public:
  TranscodedStream(std::unique_ptr<Stream> bytes, const std::string& encoding, const std::string& name)
      : MadeStream(std::move(bytes)), transcoder_(encoding, name) {}

 private:
  std::string make(std::string_view piece, bool is_last) override {
    return transcoder_.convert(piece, is_last);
  }

  Transcoder transcoder_;
};

std::string peek(std::unique_ptr<Stream>& stream) {
  std::string start;
  stream->fill(start, 10);
  stream = prefixed(start, std::move(stream));
  return start;
}

void refuse_other_formats(std::string_view start, const std::string& name) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 10> kFormats{{
      {"PK\x03\x04", "a compressed workbook or ZIP archive; unpack it first"},
      {"\xD0\xCF\x11\xE0", "a compressed Excel workbook; unpack it, and save it as .xlsx"},
      {"PAR1\x15", "a compressed Parquet file; unpack it first"},
      {"Obj\x01", "Avro; export it as Parquet or CSV"},
      {std::string_view("ARROW1\0", 7), "Arrow or Feather; export it as Parquet or CSV"},
      {"<?xml ", "XML; export it as .xlsx or CSV"},
      {"SQLite for", "an SQLite database; name it as sqlite:PATH, with --table"},
      {"\xFD"
       "7zXZ",
       "compressed with xz; pipe it through xzcat, or use gzip or zstd"},
      {"BZh91AY", "compressed with bzip2; pipe it through bzcat, or use gzip or zstd"},
      {"%PDF-", "a PDF document; export the data as CSV"},
  }};
  for (const auto& [magic, advice] : kFormats) {
    if (start.starts_with(magic)) throw InputError(fmt::format("{}: this is {}", name, advice));
  }
}

}  // namespace

TextStream open_text(const Input& input, const std::string& encoding) {
  TextStream text{input.open(), encoding};
  std::string start = peek(text.stream);
  if (start.starts_with("\x1F\x8B")) {
    text.stream = std::make_unique<GzipStream>(std::move(text.stream), input.name);
  } else if (start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("\x50\x2A\x4D\x18")) {
    text.stream = std::make_unique<ZstdStream>(std::move(text.stream), input.name);
  }
  start = peek(text.stream);
  refuse_other_formats(start, input.name);
  if (text.encoding.empty()) text.encoding = wide_encoding(start);
  if (!text.encoding.empty()) {
    text.stream = std::make_unique<TranscodedStream>(std::move(text.stream), text.encoding, input.name);
  }
  if (std::string mark; peek(text.stream).starts_with(kByteOrderMark))
    text.stream->fill(mark, kByteOrderMark.size());
  return text;
}

}  // namespace satbo::log
