"""Turns a file's bytes into text, whatever program saved it."""

import codecs
import re

from gtauto.errors import InputError
from gtauto.inputs.files import InputFile

UNREADABLE = "\ufffd"
UNREADABLE_ADVICE = "has characters in an unknown encoding; save the file as UTF-8"

_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(file: InputFile) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a code page, with `\\n` ending its lines."""
    encoding = _wide_encoding(file.data)
    try:
        text = file.data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"{file.name}: is damaged or is not text; save it again as UTF-8"
            ) from None
        text = "".join(map(_decode_line, file.data.splitlines(keepends=True)))
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").removesuffix("\x1a")  # joined files; the DOS end mark
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{file.name}:{line}: is damaged or is not text; save it again as UTF-8")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero beside each ASCII character.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 4 > min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_line(line: bytes) -> str:
    """Line by line, because a file that two programs wrote may hold two encodings.

    A file does not name its code page, and Western European is assumed. DOS and the old Mac show
    themselves by where they keep the degree sign. Other alphabets show as runs of high bytes;
    those become `UNREADABLE`, which does no harm in a comment and is refused in a name.
    """
    text = line.decode("utf-8", "replace")
    strays = text.count(UNREADABLE)
    if not strays or sum(not character.isascii() for character in text) > 2 * strays:
        return text
    if re.search(rb"[\d\[(]\xf8|\xf8[CF]\b", line):
        return line.decode("cp850")
    if re.search(rb"[\d\[(]\xa1(?![\xa1-\xfe])|\xa1[CF]\b", line):
        return line.decode("mac-roman")
    western = re.split(rb"[\x80-\xff]{3,}|[\x81-\x83]", line)
    return UNREADABLE.join(part.decode("cp1252", "replace") for part in western)
