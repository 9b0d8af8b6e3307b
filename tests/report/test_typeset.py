import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from intrada.report.typeset import as_text, escape_latex, latex, number


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("R&D 100% #1_a", r"R\&D 100\% \#1\_a"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("$a^^5c$ ~", r"\$a\textasciicircum{}\textasciicircum{}5c\$ \textasciitilde{}"),
        ("FR>DE", r"FR\textgreater{}DE"),
        ("[1] *", "{[}1] {*}"),
        ("two\n\nlines\x00", "two lines"),
        ("Jänschwalde €", r"Jänschwalde \texteuro{}"),
    ],
)
def test_names_stay_text_in_latex(name, typeset):
    assert escape_latex(name) == typeset


def test_numbers():
    values = [-1234.567, -0.001, np.nan, np.inf]
    assert [number(value) for value in values] == ["−1,234.57", "0.00", "–", "∞"]


def test_each_column_has_one_rounding_that_keeps_its_digits():
    table = pd.DataFrame(
        {
            "a": [1, 2000],
            "b": [13.4, 7.733],
            "c": [0.00123, 0.00456],
            "d": [True, False],
            "e": ["NA", None],
        }
    )
    assert as_text(table) == [
        ["1", "13.40", "0.0012", "yes", "NA"],
        ["2,000", "7.73", "0.0046", "no", "–"],
    ]


def test_a_table_by_hand():
    lines = latex(pd.DataFrame({"Zone": ["A&B"], "MAE (%)": [-1.25]}), "Errors").splitlines()
    assert lines[1] == r"\begin{tabular}{lr}"
    assert lines[3] == r"Zone & \begin{tabular}[b]{@{}r@{}}MAE\\(\%)\end{tabular} \\"
    assert lines[5] == r"A\&B & $-$1.25 \\"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("repeat", [1, 20])
def test_latex_compiles_awkward_names(tmp_path, repeat):
    names = [r"\end{tabular}", "[a] & b_%", "*#^~$ <β> Łódź €"] * repeat
    table = latex(pd.DataFrame({"[Name] (a&b)": names, "CO₂ ≤ (€/t)": -1.5}), "One\n\\undefined")
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{table}\\end{{document}}", encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-800:]
