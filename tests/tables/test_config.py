import pytest

from intrada.errors import InputError
from intrada.tables.config import read_config


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_stay_names_and_numbers_are_numbers(tmp_path, encoding):
    path = tmp_path / "a.yaml"
    text = "zones: [NO, on, 007, Süd]\r\nNO: {2018: 1e-3, a: true, b: }\r\nstart: 2018-01-08\r\n"
    path.write_bytes(text.encode(encoding))
    assert read_config(path) == {
        "zones": ["NO", "on", "007", "Süd"],
        "NO": {"2018": 0.001, "a": True, "b": None},
        "start": "2018-01-08",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\na: 2\n", "line 2: 'a' is set twice"),
        ("a:\n\tb: 1\n", "line 2: .* not tabs"),
        ("- a\n", "key: value"),
        ("a: !!python/name:int\n", "line 1"),
    ],
)
def test_a_broken_config_names_its_line(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "a.yaml")
