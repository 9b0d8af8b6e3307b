"""Fails if a page of the built site loads a script, a style or a picture that is not part of it."""

import re
import sys
from pathlib import Path
from urllib.parse import unquote

LOADED = re.compile(r'<(?:script|img|link)\b[^>]*?\b(?:src|href)="([^"?#]+)')

pages = sorted(Path(sys.argv[1]).rglob("*.html"))
missing = [
    f"{page}: {address}"
    for page in pages
    if "_static" not in page.parts
    for address in LOADED.findall(page.read_text(encoding="utf-8"))
    if not (page.parent / unquote(address)).is_file()
]
if missing or not pages:
    sys.exit("\n".join(missing) or "The site has no pages.")
print(f"{len(pages)} pages load nothing from outside the site.")
