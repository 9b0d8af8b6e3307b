"""Units of measure as people write them in headers."""

import re

SPELLINGS = (
    (r"co[2₂](-?eq?)?|(?<=w)_?el?\b|(?<=wh)_?el?\b", ""),
    (r"\bper\b|_per_", "/"),
    (r"euros?|eur", "€"),
    (r"(on-)?(hours?|hrs?)\b", "h"),
    (r"tonnes?", "t"),
    (r"\bd(ays)?\b", "day"),
    (r"[\s.]|/ ?(start|stop)$", ""),
    (r"(?<=[€$£t])_(?=[mkg]w|h$|t$)", "/"),
    (r"^(pu|/unit|fraction|0-1|01)(?=$|/)|^-$", "share"),
    (r"^mwh/h$", "mw"),
    (r"_", ""),
)
SAME = {"1/h": "share/h", "/h": "share/h", "/day": "1/day", "cycles/day": "1/day"}
SAME |= {"mwh/mwh": "share"}
_PART = r"([kmgt]?wh?(th)?|[kmgt]j|mmbtu|[km]?[€$£]|usd|gbp|chf|ct|[km]?t|k?g|h|min|s|day|%|share)"
MEASURE = re.compile(rf"({_PART}|1)(/{_PART})*")
BRACKETS = re.compile(r"(.*?\S)\s*(?:\((.*)\)|\[(.*)\])", re.DOTALL)
SEPARATOR = re.compile(r"[\s_]+in[\s_]+|\s*[,/]\s*|[\s_]+")


def canonical(unit: str) -> str:
    """One spelling for all ways to write a unit."""
    unit = unit.casefold().strip("()[] ").removeprefix("in ")
    for pattern, plain in SPELLINGS:
        unit = re.sub(pattern, plain, unit)
    return SAME.get(unit, unit)


def is_measure(text: str) -> bool:
    return len(text) < 30 and not text.isdigit() and bool(MEASURE.fullmatch(canonical(text)))


def split_brackets(header: str) -> tuple[str, str]:
    """The name and what stands in brackets after it, which may be nothing."""
    match = BRACKETS.fullmatch(header) if header.endswith((")", "]")) else None
    return (match[1], (match[2] or match[3] or "").strip()) if match else (header, "")


def splits(header: str) -> list[tuple[str, str]]:
    """Each way to read a header as a name and a unit without brackets, such as `p_max_MW`."""
    parts = ((header[: gap.start()], header[gap.end() :]) for gap in SEPARATOR.finditer(header))
    return [(name, unit) for name, unit in parts if is_measure(unit)]
