// gzip, bzip2 and zstd use their own libraries. libarchive does not check gzip's sum, takes a cut
// in the header of a later bzip2 stream for the end of the file, and refuses zstd's long windows.

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/memory_limit.hpp"
#include "src/bytes/frames.hpp"

namespace cachechain {

Pieces from_gzip(Pieces packed, const std::string& name) {
  const std::shared_ptr<z_stream> stream(new z_stream(), [](z_stream* used) {
    inflateEnd(used);
    delete used;
  });
  constexpr int gzip_wrapper = 16;
  if (inflateInit2(stream.get(), gzip_wrapper + MAX_WBITS) != Z_OK) {
    throw std::bad_alloc();
  }
  return pieces_from(Frames(std::move(packed), name, [stream](auto in, auto out) {
    stream->next_in = reinterpret_cast<Bytef*>(in.data());
    stream->avail_in = in.size();
    stream->next_out = reinterpret_cast<Bytef*>(out.data());
    stream->avail_out = out.size();
    const int status = inflate(stream.get(), Z_NO_FLUSH);
    Unpacked done{in.size() - stream->avail_in, out.size() - stream->avail_out,
                  status == Z_STREAM_END};
    if (done.ends_frame) {
      inflateReset(stream.get());
    } else if (status != Z_OK && status != Z_BUF_ERROR) {
      done.fault = stream->msg != nullptr ? stream->msg : zError(status);
    }
    return done;
  }));
}

Pieces from_bzip2(Pieces packed, const std::string& name) {
  const std::shared_ptr<bz_stream> stream(new bz_stream(), [](bz_stream* used) {
    BZ2_bzDecompressEnd(used);
    delete used;
  });
  const auto begin_frame = [stream] {
    if (BZ2_bzDecompressInit(stream.get(), 0, 0) != BZ_OK) {
      throw std::bad_alloc();
    }
  };
  begin_frame();
  return pieces_from(Frames(std::move(packed), name, [stream, begin_frame](auto in, auto out) {
    stream->next_in = in.data();
    stream->avail_in = in.size();
    stream->next_out = out.data();
    stream->avail_out = out.size();
    const int status = BZ2_bzDecompress(stream.get());
    Unpacked done{in.size() - stream->avail_in, out.size() - stream->avail_out,
                  status == BZ_STREAM_END};
    if (done.ends_frame) {
      BZ2_bzDecompressEnd(stream.get());
      begin_frame();
    } else if (status != BZ_OK) {
      done.fault = "the bzip2 data is damaged";
    }
    return done;
  }));
}

Pieces from_zstd(Pieces packed, const std::string& name) {
  const std::shared_ptr<ZSTD_DStream> stream(ZSTD_createDStream(), ZSTD_freeDStream);
  // The library's own limit is 2^27 bytes, and zstd --long writes windows of up to 2^31.
  ZSTD_DCtx_setParameter(stream.get(), ZSTD_d_windowLogMax,
                         std::clamp(std::ilogb(memory_limit()), 27, 31));
  return pieces_from(Frames(std::move(packed), name, [stream](auto in, auto out) {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t status = ZSTD_decompressStream(stream.get(), &to, &from);
    return Unpacked{from.pos, to.pos, status == 0,
                    ZSTD_isError(status) != 0 ? ZSTD_getErrorName(status) : nullptr};
  }));
}

}  // namespace cachechain
