"""Every type of column, in every role, from every format that can store it."""

import datetime
import json
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from dominance._files import fast
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

# Each row has one of three values, which rise with its place.
PLACES = np.arange(12) // 2 % 3
DAYS = pd.to_datetime(["2023-12-31", "2024-02-01", "2024-11-13"])
# For each type: its cells, the middle one as it is typed, and the numbers that they stand for.
TYPES = {
    "number": (pd.Index([0.5, 2.25, 1200.0]), "2.25", [0.5, 2.25, 1200]),
    "duration": (pd.to_timedelta([-9560, 90, 108_000], "s"), "0:01:30", [-9560, 90, 108_000]),
    "date": (DAYS, "2024-02-01", [19722, 19754, 20040]),
    "words": (pd.Index(["east", "north", "west"]), "north", None),
    "digits as text": (pd.Index(["01629", "01777", "20095"]), "01777", [1629, 1777, 20095]),
    "categories": (pd.CategoricalIndex([3, 7, 12]), "7", [3, 7, 12]),
}


def as_text(table, decimal="."):
    def spell(cell):
        if isinstance(cell, pd.Timedelta):
            seconds = int(abs(cell.total_seconds()))
            sign = "-" * (cell.days < 0)
            return f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        if isinstance(cell, pd.Timestamp):
            return cell.strftime("%Y-%m-%d" if decimal == "." else "%d.%m.%Y")
        return str(cell).replace(".", decimal) if decimal != "." else cell

    return table.assign(c=table["c"].map(spell))


def write_sheet(table):
    book = openpyxl.Workbook()
    book.active.append(list(table))
    for row in table.itertuples(index=False):
        book.active.append(row)
        if isinstance(row.c, pd.Timedelta):
            cell = book.active.cell(book.active.max_row, 1)
            cell.value, cell.number_format = row.c / pd.Timedelta(days=1), "h:mm:ss"
    book.save("f")


def write_readstat(write, duration_format):
    def save(table):
        if table["c"].dtype.kind == "m":
            seconds = table.assign(c=table["c"].dt.total_seconds())
            return write(seconds, "f", variable_format={"c": duration_format})
        if table["c"].dtype.kind == "M":
            table = table.assign(c=table["c"].dt.date)
        return write(table, "f")

    return save


def write_folder(table):
    Path("f").mkdir()
    table[:5].to_parquet("f/0.parquet")
    table[5:].to_parquet("f/1.parquet")


def write_stata(table):
    is_date = table["c"].dtype.kind == "M"
    table.to_stata("f", write_index=False, convert_dates={"c": "td"} if is_date else None)


# For each format: how to write it, and the types that it cannot store.
UNTYPED = {"digits as text", "categories"}
FORMATS = {
    "csv": (lambda t: as_text(t).to_csv("f", index=False), UNTYPED),
    "large csv": (lambda t: t.to_csv("f", index=False), UNTYPED),
    "semicolons": (lambda t: as_text(t, ",").to_csv("f", index=False, sep=";"), UNTYPED),
    "json": (
        lambda t: Path("f").write_text(json.dumps(as_text(t).to_dict("records"))),
        {"categories"},
    ),
    "excel": (write_sheet, {"categories"}),
    "parquet": (lambda t: t.to_parquet("f"), {"categories"}),
    "parquet folder": (write_folder, {"categories"}),
    "feather": (lambda t: t.to_feather("f"), set()),
    "stata": (write_stata, {"duration", "categories"}),
    "spss": (write_readstat(pyreadstat.write_sav, "TIME9"), {"categories"}),
    "sas": (write_readstat(pyreadstat.write_xport, "TIME9."), {"categories"}),
}
CELLS = [(kind, f) for kind in TYPES for f, (_, lacking) in FORMATS.items() if kind not in lacking]


def read(*words, value="x", group="g"):
    with warnings.catch_warnings(action="error"):
        return load(parse_arguments(["rank", "f", "--value", value, "--group", group, *words]))


def assert_splits_the_rows(labels):
    assert pd.factorize(labels)[0].tolist() == PLACES.tolist()


@pytest.mark.parametrize(("kind", "form"), CELLS)
def test_every_role(command, monkeypatch, kind, form):
    cells, typed, numbers = TYPES[kind]
    table = pd.DataFrame({"c": cells[PLACES], "x": np.arange(12.0) ** 2, "g": [*"ab"] * 6})
    FORMATS[form][0](table)
    monkeypatch.setattr(fast, "LEAST_BYTES", 0 if form == "large csv" else 2**30)
    numbers = numbers and np.take(numbers, PLACES).tolist()

    # As labels, the cells tell the rows apart, and the user's spelling finds them.
    assert_splits_the_rows(read(group="c").y)
    for flag in ("clusters", "strata", "pair_ids"):
        assert_splits_the_rows(read(f"--{flag.replace('_', '-')}", "c").keywords[flag])
    assert_splits_the_rows(read("--categorical", "c").keywords["covariates"]["c"])
    for sign, is_kept in {"=": PLACES == 1, "!=": PLACES != 1}.items():
        assert read(f"--where=c{sign}{typed}").X["x"].tolist() == table["x"][is_kept].tolist()

    covariate = read("--covariates", "c").keywords["covariates"]["c"]
    if kind in ("number", "duration", "date"):
        assert covariate.tolist() == numbers
    else:
        assert covariate.dtype == "category"
        assert_splits_the_rows(covariate)

    if kind in ("words", "categories"):
        with pytest.raises(ValueError, match="holds categories"):
            read(f"--where=c<={typed}")
    else:
        assert read(f"--where=c<={typed}").X["x"].tolist() == table["x"][PLACES < 2].tolist()

    amounts = {
        "values": lambda: read(value="c").X["c"],
        "weights": lambda: read("--weights", "c").keywords["sample_weight"],
        "counts": lambda: read("--counts", "c").keywords["counts"],
    }
    for role, attempt in amounts.items():
        if (kind, form, role) == ("date", "stata", "values"):
            # Stata's dates are numbers with a label each, and values go by their codes.
            assert (attempt() - 3653).tolist() == numbers
        elif kind in ("words", "date"):
            with pytest.raises(ValueError, match="holds dates" if numbers else "is not a number"):
                attempt()
        else:
            assert attempt().tolist() == numbers


def covariate_of(cells, *words, **options):
    rows = range(len(cells))
    table = pd.DataFrame({"c": cells, "x": [2.5 + k**2 for k in rows], "g": [k % 2 for k in rows]})
    table.to_csv("f", index=False, **options)
    data = load(
        parse_arguments(
            ["compare", "f", *["--value", "x", "--group", "g", "--covariates", "c"], *words]
        )
    )
    return data.keywords["covariates"]["c"], " ".join(data.notes)


@pytest.mark.parametrize(
    "spelling",
    [
        *["%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%d-%b-%y", "%d%b%Y"],
        *["%d %B %Y", "%b %d, %Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p"],
    ],
)
def test_dates_count_as_numbers_however_they_are_written(command, spelling):
    days, notes = covariate_of(DAYS.strftime(spelling))
    assert days.tolist() == TYPES["date"][2]
    assert "dates, which count as numbers" in notes


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "03/04/2024", "05/06/2024"], "whether the day or the month comes first"),
        (["2024-01-02", "2024-02-30", "2024-03-04"], "row 3.*'2024-02-30' is not a date"),
        (["2024-01-02", "soon", "2024-03-04"], "'soon' is not a date"),
    ],
)
def test_doubtful_dates_are_refused(command, cells, message):
    with pytest.raises(ValueError, match=f"{message}.*--categorical c"):
        covariate_of(cells)
    assert covariate_of(cells, "--categorical", "c")[0].nunique() == 3


def test_versions_are_no_dates(command):
    assert covariate_of(["1.2.10", "1.3.11", "2.1.12"])[0].dtype == "category"


def test_durations_as_python_writes_them(command):
    cells = [str(datetime.timedelta(seconds=s)) for s in (-9560, 90.5, 200_000)]
    assert covariate_of(cells)[0].tolist() == [-9560, 90.5, 200_000]


def test_leading_zeros_in_a_text_file_get_a_note(command):
    numbers, notes = covariate_of(["01629", "20095", "80331"])
    assert numbers.tolist() == [1629, 20095, 80331]
    assert "leading zeros ('01629')" in notes
    assert "--categorical c" in notes


def test_a_covariate_shares_the_decimal_mark_of_the_values(command):
    numbers, _ = covariate_of(["1.234", "12.000", "999"], sep="\t", decimal=",")
    assert numbers.tolist() == [1234, 12_000, 999]


def test_a_typed_number_that_the_file_would_read_otherwise_is_refused(answer, refusal, rng):
    incomes = (f"{x:,.2f}".translate({44: 46, 46: 44}) for x in rng.lognormal(9.5, 0.5, 200))
    pd.DataFrame({"x": incomes, "g": [*"ab"] * 100}).to_csv("f", sep=";", index=False)
    words = "compare f --value x --group g --tests lsw"
    for option in ("--cutoff 12.000", "--cutoff 12,000", "--where x<12.000"):
        assert {"12000", "12"} <= set(
            refusal(words, option).replace(".", " ").replace(",", " ").split()
        )
    assert answer(words, "--cutoff 12000")["cutoff"] == 12_000
    assert answer(words, "--cutoff 12.000 --decimal ,")["cutoff"] == 12_000
    assert answer(words, "--cutoff 12000,5")["cutoff"] == 12_000.5


def test_a_merged_cell_covers_its_rows_in_every_role_but_the_values(command):
    book = openpyxl.Workbook()
    for row in [["x", "g", "c", "w"], [1, "a", 40, 2], [5, "b"], [3, "a", 50, 3], [None, "b"]]:
        book.active.append(row)
    for cells in ("C2:C3", "C4:C5", "D2:D3", "D4:D5", "A4:A5"):
        book.active.merge_cells(cells)
    book.save("f")
    data = read("--covariates", "c", "--weights", "w")
    assert data.keywords["covariates"]["c"].tolist() == [40, 40, 50, 50]
    assert data.keywords["sample_weight"].tolist() == [2, 2, 3, 3]
    assert data.missing == {"x": 1}
