"""The one place where users' files are opened and decoded."""

import codecs
import unicodedata
from pathlib import Path

from heatcases.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# For the bytes that are not UTF-8. A file that has been through two editors can hold both encodings.
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def read_bytes(path: Path, most: int | None = None) -> bytes:
    """Errors do not name the file; the caller does."""
    try:
        if not path.is_file():
            raise InputError("is a folder, not a file" if path.is_dir() else "there is no such file; check the path")
        if most is not None and path.stat().st_size > most:
            raise InputError(f"the file is past the limit of {most // 2**20} MB for its kind")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def decode(data: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. Accents come out composed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and 3 * head.count(0) > len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"is not whole {encoding} text; it may be truncated") from None
    if not text.isascii():
        text = text.translate(_WINDOWS_1252)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def read_text(path: Path, most: int | None = None) -> str:
    return decode(read_bytes(path, most))


def relative(name: str, folder: Path) -> Path:
    """A path in a case file, which may have been written on Windows or macOS."""
    if "\0" in name or len(name) > 4000:
        raise InputError(f"{name[:60]!r} is not a path; in double quotes, write / or \\\\ for each backslash")
    spellings = [name, *(unicodedata.normalize(form, name.replace("\\", "/")) for form in ("NFC", "NFD"))]
    for spelling in spellings:
        try:
            if (folder / spelling).exists():
                return folder / spelling
        except OSError:
            break
    return folder / name
