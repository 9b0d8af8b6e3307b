from intrada.locations import ROOT
from intrada.settings.reference import refreshed

PAGE = (ROOT / "docs/settings.md").read_text(encoding="utf-8")


def test_the_manual_lists_the_settings_as_they_are():
    assert refreshed(PAGE) == PAGE, "run: python -m intrada.settings.reference docs/settings.md"


def test_every_key_is_explained():
    assert [line for line in refreshed(PAGE).splitlines() if line.endswith("|  |")] == []
