"""From a file to its bytes, and from bytes to text."""

import codecs
import gzip
import io
import zlib
from typing import Any, BinaryIO

#: Bytes of text, or of anything once it is decompressed.
LARGEST = 2**30


def unpacked(file: io.BufferedReader) -> BinaryIO:
    """A seekable file with the content, decompressed if it is gzipped."""
    if not file.peek(2).startswith(b"\x1f\x8b"):
        return file if file.seekable() else io.BytesIO(read_all(file))
    try:
        return io.BytesIO(read_all(gzip.GzipFile(fileobj=file)))
    except (EOFError, OSError, zlib.error) as error:
        raise ValueError(f"the gzip stream is damaged: {error}") from None


def read_all(file: Any) -> bytes:
    """The rest of a stream, within the limit."""
    content = bytearray()
    while block := file.read(2**20):
        content += block
        if len(content) > LARGEST:
            raise ValueError(
                f"the content is over the limit of {LARGEST:,} bytes for text and gzip; "
                "save the matrix with scipy.sparse.save_npz or numpy.save"
            )
    return bytes(content)


def decoded(content: bytes) -> str:
    """Text with plain line ends and minus signs."""
    head = content[:4096]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 4 * head.count(0) > len(head):  # UTF-16 without a mark: every other byte of ASCII is 0
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:  # a legacy code page; they all agree on digits and signs
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError(
            "the file is binary, and none of .npy, .npz, .mat, HDF5 and a workbook; "
            "in Octave, save it with -v7 or as text"
        )
    for odd, plain in (("\r\n", "\n"), ("\r", "\n"), ("\u2212", "-"), ("\ufeff", "")):
        text = text.replace(odd, plain)
    return text.rstrip("\x1a")  # the end-of-file mark of DOS
