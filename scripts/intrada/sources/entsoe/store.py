"""Raw replies on disk. gzip's checksum exposes damage, and its header dates the download."""

import gzip
import logging
import time
import zlib
from pathlib import Path

import pandas as pd

from intrada.files import atomic
from intrada.sources.entsoe.documents import Reply, UnreadableReply, parse_reply

log = logging.getLogger(__name__)

DAY = 86_400
PUBLICATION_DELAY = 7 * DAY


def save_reply(path: Path, body: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(body, compresslevel=6, mtime=time.time()))


def load_reply(path: Path, end: pd.Timestamp) -> Reply | None:
    """None if the reply for a window up to `end` has to be downloaded."""
    if not path.exists():
        return None
    try:
        with gzip.open(path) as stored:
            reply = parse_reply(stored.read())
            downloaded = stored.mtime or 0
    except (gzip.BadGzipFile, EOFError, zlib.error, UnreadableReply) as error:
        log.warning("%s is damaged and will be downloaded again: %s", path, error)
        return None
    incomplete = downloaded < end.timestamp() + PUBLICATION_DELAY
    return None if incomplete and downloaded < time.time() - DAY else reply
