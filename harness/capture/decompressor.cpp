#include "capture/decompressor.hpp"

#define ZLIB_CONST
#include <lz4frame.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

namespace gracecheck::capture {
namespace {

using Output = std::span<std::uint8_t>;

void require_memory(bool has_it)
{
    if (!has_it) {
        throw std::bad_alloc();
    }
}

class Gzip : public Decompressor {
public:
    Gzip()
    {
        constexpr int gzip_only = 16;
        require_memory(inflateInit2(&stream_, MAX_WBITS + gzip_only) == Z_OK);
    }
    ~Gzip() override { inflateEnd(&stream_); }

    Step run(wire::ByteView input, Output output) override
    {
        stream_.next_in = input.data();
        stream_.avail_in = static_cast<uInt>(input.size());
        stream_.next_out = output.data();
        stream_.avail_out = static_cast<uInt>(output.size());
        const int result = inflate(&stream_, Z_NO_FLUSH);
        const Step step{input.size() - stream_.avail_in, output.size() - stream_.avail_out, result == Z_STREAM_END,
                        result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR};
        if (step.ends_frame) {
            inflateReset(&stream_);
        }
        return step;
    }

    [[nodiscard]] const char* extension() const override { return ".gz"; }

private:
    z_stream stream_{};
};

class Zstd : public Decompressor {
public:
    Zstd() { require_memory(context_ != nullptr); }

    Step run(wire::ByteView input, Output output) override
    {
        ZSTD_inBuffer from{input.data(), input.size(), 0};
        ZSTD_outBuffer to{output.data(), output.size(), 0};
        const std::size_t result = ZSTD_decompressStream(context_.get(), &to, &from);
        return {from.pos, to.pos, result == 0, ZSTD_isError(result) != 0};
    }

    [[nodiscard]] const char* extension() const override { return ".zst"; }

private:
    std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Lz4 : public Decompressor {
public:
    Lz4() { require_memory(LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) == 0); }
    ~Lz4() override { LZ4F_freeDecompressionContext(context_); }

    Step run(wire::ByteView input, Output output) override
    {
        std::size_t consumed = input.size();
        std::size_t produced = output.size();
        const std::size_t result =
            LZ4F_decompress(context_, output.data(), &produced, input.data(), &consumed, nullptr);
        return LZ4F_isError(result) != 0 ? Step{.is_damaged = true} : Step{consumed, produced, result == 0};
    }

    [[nodiscard]] const char* extension() const override { return ".lz4"; }

private:
    LZ4F_dctx* context_ = nullptr;
};

class Xz : public Decompressor {
public:
    Xz() { begin(); }
    ~Xz() override { lzma_end(&stream_); }

    Step run(wire::ByteView input, Output output) override
    {
        stream_.next_in = input.data();
        stream_.avail_in = input.size();
        stream_.next_out = output.data();
        stream_.avail_out = output.size();
        const lzma_ret result = lzma_code(&stream_, LZMA_RUN);
        const Step step{input.size() - stream_.avail_in, output.size() - stream_.avail_out, result == LZMA_STREAM_END,
                        result != LZMA_OK && result != LZMA_STREAM_END && result != LZMA_BUF_ERROR};
        if (step.ends_frame) {
            begin();
        }
        return step;
    }

    [[nodiscard]] const char* extension() const override { return ".xz"; }

private:
    void begin()
    {
        constexpr std::uint64_t memory_limit = 256U << 20U; // `xz -9` needs 65 MiB.
        require_memory(lzma_stream_decoder(&stream_, memory_limit, 0) == LZMA_OK);
    }

    lzma_stream stream_{};
};

} // namespace

std::unique_ptr<Decompressor> Decompressor::open(wire::ByteView start)
{
    const auto begins_with = [&](std::initializer_list<std::uint8_t> magic) {
        return std::ranges::equal(magic, start.first(std::min(magic.size(), start.size())));
    };
    if (begins_with({0x1f, 0x8b})) {
        return std::make_unique<Gzip>();
    }
    // pzstd begins its files with a skippable frame.
    if (begins_with({0x28, 0xb5, 0x2f, 0xfd}) || begins_with({0x50, 0x2a, 0x4d, 0x18})) {
        return std::make_unique<Zstd>();
    }
    if (begins_with({0x04, 0x22, 0x4d, 0x18})) {
        return std::make_unique<Lz4>();
    }
    return begins_with({0xfd, '7', 'z', 'X', 'Z', 0}) ? std::make_unique<Xz>() : nullptr;
}

} // namespace gracecheck::capture
