"""From the bytes of a file to its text."""

import codecs
import logging
import re
from pathlib import Path

from intrada.errors import InputError
from intrada.tables.problems import quoted

log = logging.getLogger(__name__)

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other encodings look like when read as Western.
NOT_WESTERN = re.compile(
    r"[£¥¯³¹¼¾¿][A-Za-z]|[a-z][£¥¯¹¼¾¿]"  # Central European: signs within words
    r"|[^\0-\x7f\xa0]{4}"  # other scripts
    r"|[ÂÃÅ][^\0-\x7fÀ-ÿ]"  # UTF-8 with a stray byte
    r"|\ufffd"
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """Unicode is recognised. Anything else is read in `encoding`, by default Windows-1252."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(
                f"{path}: begins as {marked.upper()} but is damaged. Save it again as UTF-8."
            ) from None
        text = _from_code_page(path, data, encoding)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file, or is damaged. Save it again as UTF-8.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(path: Path, data: bytes, encoding: str | None) -> str:
    if encoding:
        try:
            return data.decode(encoding)
        except UnicodeError:
            raise InputError(f"{path}: is not in {encoding}. Save it as UTF-8.") from None
    text = data.decode("cp1252", errors="replace")
    if odd := NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        around = quoted(text[max(odd.start() - 8, 0) : odd.end() + 8])
        raise InputError(
            f"{path}, row {line}: the file is neither Unicode nor Windows-1252, where it would "
            f"read {around}. Save it as UTF-8, or state its code page, such as "
            "`encoding: cp1250`, in case.yaml."
        )
    log.warning("%s is not Unicode and was read as Windows-1252.", path)
    return text
