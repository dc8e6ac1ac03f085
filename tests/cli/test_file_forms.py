"""A file as people really save it gives the same result as a clean one."""

import bz2
import gzip
import io
import lzma
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance import DominanceComparison, LSWTest
from dominance._files.column import TypedTable
from dominance._files.table import ReadOptions, Table, TextColumn

COMPARE = "compare data --value income --group région --labels Süd Nord --tests lsw"
CONTINENTAL = str.maketrans(",.", ".,")


def csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def spelt(spell, **options):
    return lambda t: csv(t.assign(income=t["income"].map(spell)), **options).encode()


def saved(write):
    def run(table):
        file = io.BytesIO()
        write(table, file)
        return file.getvalue()

    return run


def excel_with_text_cells(table, file):
    cells = [f"{x:,.2f}" if k % 3 else x for k, x in enumerate(table["income"])]
    with pd.ExcelWriter(file) as book:
        pd.DataFrame({"About": ["a survey"]}).to_excel(book, sheet_name="Notes")
        table.assign(income=cells).to_excel(book, sheet_name="Data", startrow=3, startcol=2)
        book.sheets["Data"]["A1"] = "Income"


def zipped(table, file):
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/data.csv", csv(table))
        archive.writestr("__MACOSX/._data.csv", "junk")


def by_readstat(writer, **options):
    def run(table):
        with tempfile.TemporaryDirectory() as folder:
            getattr(pyreadstat, writer)(table, f"{folder}/data", **options)
            return Path(folder, "data").read_bytes()

    return run


def labelled_spss(table):
    coded = table.assign(région=table["région"].map({"Nord": 1, "Süd": 2}))
    return by_readstat("write_sav", variable_value_labels={"région": {1: "Nord", 2: "Süd"}})(coded)


def excel_with_merged_labels(table, file):
    with pd.ExcelWriter(file) as book:
        table.sort_values("région").to_excel(book, sheet_name="S", index=False, startcol=1)
        for cells in ("C2:C41", "C42:C81"):
            book.sheets["S"].merge_cells(cells)


def excel_with_footnotes(table, file):
    notes = pd.DataFrame({"income": [None, "From a household survey", "Note: in euros"]})
    pd.concat([table, notes]).to_excel(file, index=False)


FORMS = {
    "clean": lambda t: csv(t).encode(),
    **{
        encoding: lambda t, encoding=encoding: csv(t).encode(encoding)
        for encoding in [
            "utf-8-sig",
            "utf-16",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "mac_roman",
            "cp850",
        ]
    },
    "tabs": lambda t: csv(t, sep="\t").encode("utf-16"),
    "pipes": lambda t: csv(t, sep="|").encode(),
    "semicolons": lambda t: csv(t, sep=";", decimal=",").encode(),
    "sep line": lambda t: f"sep=;\n{csv(t, sep=';')}".encode(),
    "quoted decimal commas": lambda t: csv(t, decimal=",").encode(),
    "thousands": spelt("{:,.2f}".format),
    "dollars": spelt(lambda x: f"{'-' * (x < 0)}${abs(x):,.2f}"),
    "accounting": spelt(lambda x: f"(£{-x:,.2f})" if x < 0 else f" £ {x:,.2f} "),
    "euros": spelt(lambda x: f"{x:,.2f}\u00a0€".translate(CONTINENTAL), sep=";"),
    "french": spelt(
        lambda x: f"{x:,.2f}".translate({44: "\u202f", 46: ",", 45: "\u2212"}), sep=";"
    ),
    "swiss": spelt(lambda x: f"CHF {x:,.2f}".replace(",", "'")),
    "scientific": spelt("{:.8E}".format),
    "crlf": lambda t: csv(t).replace("\n", "\r\n").encode(),
    "cr": lambda t: csv(t).replace("\n", "\r").encode(),
    "empty rows": lambda t: ("\n" + csv(t).replace("1978\n", "1978\n\n,,\n", 5) + "\n\n").encode(),
    "title": lambda t: f"Income\nA survey; by région, in dollars\n\n{csv(t)}".encode(),
    "upper case": lambda t: csv(t).upper().encode(),
    "mixed case": lambda t: csv(t).replace("Nord", "nord ", 5).encode(),
    "spaces": lambda t: csv(t).replace(",", " , ").encode(),
    "trailing delimiters": lambda t: csv(t).replace("1978\n", "1978,,\n").encode(),
    "unnamed column": lambda t: csv(t.rename(columns={"year": ""})).encode(),
    "line break in a cell": lambda t: csv(t.assign(year="19\n78")).encode(),
    "gzip": lambda t: gzip.compress(csv(t).encode()),
    "bzip2": lambda t: bz2.compress(csv(t).encode()),
    "xz": lambda t: lzma.compress(csv(t).encode()),
    "zip": saved(zipped),
    "long cell": lambda t: csv(t.assign(year=["x" * 200_000] + [""] * 79)).encode(),
    "R's row names": lambda t: t.to_csv(sep="\t", index_label=False).encode(),
    "footnotes": lambda t: f"{csv(t)}Source: a survey, of households, by post, in 1978\n".encode(),
    "json lines": lambda t: t.to_json(orient="records", lines=True).encode(),
    "json": lambda t: t.to_json(orient="records", indent=1).encode(),
    "feather": saved(lambda t, file: t.to_feather(file)),
    "spss": by_readstat("write_sav"),
    "labelled spss": labelled_spss,
    "merged labels": saved(excel_with_merged_labels),
    "excel footnotes": saved(excel_with_footnotes),
    "excel": saved(lambda t, file: t.to_excel(file, index=False)),
    "messy excel": saved(excel_with_text_cells),
    "stata": saved(lambda t, file: t.to_stata(file, version=118)),
    "parquet": saved(lambda t, file: t.to_parquet(file)),
}


def library(*data, **params):
    comparison = DominanceComparison([LSWTest()], n_bootstrap=300, random_state=3, **params)
    return comparison.fit(*data).results_.to_dict("records")


@pytest.fixture
def expected(survey):
    return library(survey[["income"]], survey["région"], labels=("Süd", "Nord"))


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_same_result_as_the_library(answer, survey, expected, form):
    Path("data").write_bytes(form(survey))
    assert answer(COMPARE)["results"] == expected


@pytest.mark.parametrize("writer", ["write_xport", "write_sas7bdat"])
def test_sas(answer, survey, expected, writer):
    if not hasattr(pyreadstat, writer):
        pytest.skip("this pyreadstat cannot write the test's file")
    Path("data").write_bytes(by_readstat(writer)(survey.rename(columns={"région": "region"})))
    assert answer(COMPARE.replace("région", "region"))["results"] == expected


@pytest.mark.parametrize("form", ["utf-16", "parquet"])
def test_standard_input(answer, survey, expected, monkeypatch, form):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS[form](survey))))
    assert answer(COMPARE.replace("data", "-"))["results"] == expected


@pytest.mark.parametrize("heading", ["", "income\n", "Incomes, 1978\n\nincome\n"])
@pytest.mark.parametrize("mark", [".", ","])
def test_two_one_column_files(answer, survey, expected, heading, mark):
    for name, rows in survey.groupby("région"):
        Path(f"{name}.txt").write_text(
            heading + "\n".join(map(str, rows["income"])).replace(".", mark)
        )
    assert answer("compare Süd.txt Nord.txt --tests lsw")["results"] == expected
    assert answer("compare Nord.txt Süd.txt --tests lsw --labels süd nord")["results"] == expected


@pytest.mark.parametrize("gap", [",", "", ",NA"])
def test_columns_of_unequal_length(answer, two, gap):
    lines = [f"{a},{b}" for a, b in zip(*two, strict=True)][:45] + [
        f"{a}{gap}" for a in two[0][45:]
    ]
    Path("data").write_text("\n".join(["first,second", *lines]))
    found = answer("compare data --columns first second --independent --tests lsw")
    assert found["results"] == library(two[0], two[1][:45])
    assert found["missing"] == {"second": 15}


def test_blank_and_na_cells_are_dropped_and_counted(answer, command, survey, expected):
    Path("data").write_text(
        csv(survey) + ",Nord,1\nNA,Süd,1\n-99,Süd,1\n?,Süd,1\n5,,1\n7,Ost,1\n", "utf-8"
    )
    found = answer(COMPARE, "--na -99 ?")
    assert found["results"] == expected
    assert found["missing"] == {"income": 4, "région": 1}
    out = command(COMPARE, "--na -99 ?")[1]
    assert "4 in income, 1 in région" in out
    assert "1 row(s) of other groups" in out


def test_stata_value_labels_and_missing_codes(answer, survey, expected):
    coded = pd.DataFrame({"income": [*survey["income"], 12345.0], "region": [7, 2] * 40 + [7]})
    coded.to_stata("data", write_index=False, value_labels={"region": {7: "Nord", 2: "Süd"}})
    dot_a = np.uint64(0x7FE0010000000000).tobytes()
    Path("data").write_bytes(Path("data").read_bytes().replace(np.float64(12345).tobytes(), dot_a))
    for labels in ([], ["--labels Süd Nord"], ["--labels 2 7"]):
        found = answer("compare data --value income --group region --tests lsw", *labels)
        assert (found["results"], found["missing"]) == (expected, {"income": 1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a,b\n"1,234",5\n"2,345",6\n', "row 2, column 'a': '1,234' is ambiguous"),
        ("a;b\n1.234;5\n2.345;6\n", "--decimal"),
        ("title\na,b\n1,2\n\n3,four\n", "row 5, column 'b': 'four' is not a number"),
        ("a,b\n1,2\ninf,3\n", "'inf' is not a number. It stands for an extreme"),
        ("a,b\n1,2\n<0.2,3\n", "would bias the result"),
        ("a,b\nWhat?,Why?\nQ1,Q2\n1,2\n3,4\n5,6\n", "--skip-rows 2-3"),
        ("a,b\n1,2,5\n3,4,5\n", "row 2 has 3 cells"),
        ("a,b\n0:30,1\n45,2\n", "another unit"),
        ('{"a": [1], "b": 2}\n', "lists or records"),
        ('{"a": 1, "b": 2}\n{"a"\n', "line 2, cannot be read as JSON"),
        ("RDX3\nX\n", "an R data file"),
        ("%PDF-1.4", "a PDF document"),
        ("a,b\n1,2\n1_0,3\n", "'1_0' is not a number"),
        ("a;b\n1.5;2\n1,5;3\n", "row 3, column 'a': '1,5' does not fit the decimal point"),
        ("a,b\n$1,2\n€1,3\n", "row 3, column 'a': '€1' is in another unit"),
        ("a,b\n5%,2\n0.1,3\n", "another unit"),
        ("a,b\n1,2\n1,234,5\n", "row 3 has 3 cells"),
        ('a,b,c\n1,2,"x\n3,4,y\n5,6,z\n', "line 2: a quotation mark is not closed"),
        ("id,a,b\n1,1,2\n2,3,4\nTotal,4,6\n", "row 4: 'Total' looks like a summary row"),
        ("a,b,a\n1,2,3\n", "2 columns named 'a'"),
        ("a,b\n", "no usable rows"),
        ("", "is empty"),
        ("PK\x03\x04", "cannot be read as an Excel workbook"),
    ],
)
def test_what_cannot_be_read_is_named(refusal, text, message):
    Path("data").write_text(text, "utf-8")
    assert message in refusal("compare data --columns a b --paired")


def test_a_far_away_cell_is_an_ordinary_error(refusal, monkeypatch):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active["XFD1048576"] = "stray"
    book.save("data.xlsx")
    assert "limit" in refusal("compare data.xlsx --columns a b --paired")
    monkeypatch.setattr(metadata, "version", lambda _: "0.3.0")
    assert "0.12 or later" in refusal("compare data.xlsx --columns a b --paired")


def test_a_year_on_top_of_one_column_needs_a_flag(refusal, answer, two):
    for name, values in zip("ab", two, strict=True):
        Path(name).write_text("\n".join(map(str, [1986, *values])))
    assert "--no-header" in refusal("compare a b")
    assert answer("compare a b --value 1986 --tests lsw")["results"] == library(
        *two, labels=["a", "b"]
    )


@pytest.mark.parametrize("top", ["income\nrefused", "net income\nabout 300", "net income\n#REF!"])
def test_a_spoilt_first_value_is_not_taken_for_the_heading(refusal, top):
    Path("a").write_text(f"{top}\n1\n2\n")
    Path("b").write_text("1\n2\n")
    assert "a, row 2" in refusal("compare a b")


def read(*cells, **options):
    table = Table("data", {"x": TextColumn.of(cells)}, np.arange(len(cells)))
    return TypedTable(table, ReadOptions(**options))["x"].numbers.tolist()


def test_what_settles_the_decimal_mark():
    assert read("1,234", decimal=",") == read("1.234") == [1.234]
    assert read("1,234", decimal=".") == read("1.234", decimal=",") == [1234]
    assert read("1,234", "0,123") == [1.234, 0.123]
    assert read("1,234", "12,34,567") == [1234, 1234567]
    assert read("1.234", "2,5") == [1234, 2.5]
    assert read(str(2**60), str(2**60 + 1)) == [2**60, 2**60 + 1]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_floats_are_read_to_the_last_digit(values):
    assert read(*map(repr, values)) == values
    assert read(*(repr(value).replace(".", ",") for value in values), decimal=",") == values
