"""Reads input files within the size limit, and decodes text however it was saved."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from keypiece.files.code_pages import legacy_text
from keypiece.model import limits
from keypiece.model.errors import InputError, LimitError, warn
from keypiece.model.messages import message

StrPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OPENING_FENCE = re.compile(r"\s*+(```++[ \t]*+\w*+)[ \t]*+\n")


@contextmanager
def naming(source: StrPath) -> Iterator[None]:
    """Put a file's name before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{source}:"):
            raise
        raise type(error)(message(f"{source}: ", error)) from error


def read_bytes(path: StrPath) -> bytes:
    """The whole file, or an InputError that names it and says why not."""
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > limits.FILE_BYTES else file.read(size or limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the name and the folder") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder; name a file in it") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({reason}); check the path") from error
    if max(size, len(data)) > limits.FILE_BYTES:
        raise LimitError(f"{path}: larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:512]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) and min(even, odd) * 16 <= len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def is_unicode(data: bytes) -> bool:
    """Whether `decode_text` reads these bytes without a guess at their code page."""
    return _marked_encoding(data) is not None or data.decode(errors="ignore").encode() == data


def decode_text(data: bytes, *, warn_as: str | None = None) -> str:
    """Text with "\\n" line ends, from UTF-8, UTF-16 or UTF-32, or else a Windows code page.

    A legacy code page can only be guessed from the bytes. Where a wrong guess would change names
    that the user sees, pass the file's name as `warn_as`, and the guess is reported.
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(
                f"byte {error.start} is not valid {error.encoding}; the file may be cut short"
            ) from error
        text, guess = legacy_text(data.removeprefix(codecs.BOM_UTF8))
        if warn_as is not None:
            warn(f"{warn_as}: not UTF-8, so read as {guess}; if names look wrong, save as UTF-8")
    if "\0" in text:
        raise InputError("this is not a text file; check that its extension matches its format")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def unfenced(text: str, *, warn_as: str | None = None) -> str:
    """Text that was copied with its Markdown code fence, without it. Lines keep their numbers."""
    if not (opening := _OPENING_FENCE.match(text)):
        return text
    if warn_as is not None:
        warn(f"{warn_as}: ignored the code fence around the text")
    return text[: opening.start(1)] + text[opening.end(1) :].rstrip().rstrip("`")
