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


LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))
CHAIN = "a0: &a0 1\n" + "".join(f"a{n + 1}: &a{n + 1} {{b: *a{n}}}\n" for n in range(500))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("variants: &v\n  a:\n    variants: *v", r"line 3: \*v refers to the value that holds it"),
        ("a: &v [1, *v]", "refers to"),
        ("a: &v {<<: *v}", "refers to"),
        ("{variants: {a: " * 150 + "1" + "}}" * 150, "levels deep"),
        (CHAIN, "levels deep"),
        (LAUGHS, "more than 50,000 values"),
        ("beta:\n" + "  - 1.000001\n" * 10**6, "too long for a config"),
    ],
    ids=["itself", "list", "merge", "deep", "deep by aliases", "wide by aliases", "long"],
)
def test_a_config_without_end_is_refused(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_config(tmp_path / "s.yaml")


def test_aliases_and_merges_are_read(tmp_path):
    (tmp_path / "s.yaml").write_text("a: &a {x: [1, 2]}\nb: {<<: *a, y: *a}")
    assert read_config(tmp_path / "s.yaml")["b"] == {"x": [1, 2], "y": {"x": [1, 2]}}
