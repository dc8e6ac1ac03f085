"""An ordered scale and a date, written in every way that the common libraries offer."""

from datetime import date, datetime
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyreadstat
import pytest
from pyarrow import dataset, feather, parquet

from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

WORDS = "--value x --group g"
# The order is neither alphabetical nor that of appearance, and one level is never chosen.
SCALES = {"words": ["low", "unused", "middle", "high"], "numbers": [3, 7, 2, 1]}
PLACES = [3, 0, 2, 0, 3, 2, 2, 2, 0, 0, 3, 0]


def read(*words):
    return load(parse_arguments(["compare", "t", *WORDS.split(), *words]))


def with_pyarrow(write, **options):
    return lambda table: write(pa.Table.from_pandas(table), "t", **options)


def with_polars(method, **options):
    def write(table):
        levels = list(map(str, table["x"].cat.categories))
        scale = pl.Series(list(map(str, table["x"])), dtype=pl.Enum(levels))
        frame = pl.DataFrame({"x": scale, "g": table["g"].tolist()})
        getattr(frame.lazy() if method.startswith("sink") else frame, method)("t", **options)

    return write


def with_labels(write):
    def save(table):
        labels = dict(enumerate(map(str, table["x"].cat.categories)))
        coded = table.assign(x=table["x"].cat.codes.astype(int), g=table["g"].astype(object))
        write(coded, "t", variable_value_labels={"x": labels})

    return save


def in_parts_that_disagree(table):
    Path("t").mkdir()
    table[:6].to_parquet("t/0.parquet")
    backwards = table["x"].cat.reorder_categories(table["x"].cat.categories[::-1])
    table.assign(x=backwards)[6:].to_parquet("t/1.parquet")


def with_pandas(method, **options):
    return lambda table: getattr(table, method)("t", **options)


def converts_unsigned_codes():
    try:
        pa.DictionaryArray.from_arrays(pa.array([0], pa.uint8()), ["a"]).to_pandas()
    except pa.ArrowTypeError:
        return False
    return True


# Each writer, with the kinds of scale whose order its file holds.
SCALE_WRITERS = {
    "parquet": (with_pandas("to_parquet"), "words"),
    "row groups": (with_pandas("to_parquet", row_group_size=4), "words"),
    "version 1": (with_pandas("to_parquet", version="1.0"), "words"),
    "pages of version 2": (with_pandas("to_parquet", data_page_version="2.0"), "words"),
    "for Spark": (with_pandas("to_parquet", flavor="spark"), "words"),
    "a full page": (with_pandas("to_parquet", dictionary_pagesize_limit=1), "words"),
    "no dictionary": (with_pandas("to_parquet", use_dictionary=False), ""),
    "another dictionary": (with_pandas("to_parquet", use_dictionary=["g"]), ""),
    "partitions": (with_pandas("to_parquet", partition_cols=["g"]), "words"),
    "plain partitions": (with_pandas("to_parquet", partition_cols=["g"], use_dictionary=False), ""),
    "the scale as partitions": (with_pandas("to_parquet", partition_cols=["x"]), ""),
    "parts that disagree": (in_parts_that_disagree, ""),
    "feather": (with_pandas("to_feather"), "words numbers"),
    "stata": (lambda table: table.astype({"g": object}).to_stata("t"), "words numbers"),
    "pyarrow": (with_pyarrow(parquet.write_table), "words"),
    "pyarrow's dataset": (with_pyarrow(dataset.write_dataset, format="parquet"), "words"),
    "pyarrow's chunks": (with_pyarrow(feather.write_feather, chunksize=5), "words numbers"),
    "polars": (with_polars("write_parquet"), "words numbers"),
    "polars' row groups": (with_polars("write_parquet", row_group_size=4), "words numbers"),
    "polars' sink": (with_polars("sink_parquet"), "words numbers"),
    "polars' partitions": (with_polars("write_parquet", partition_by="g"), "words numbers"),
    "polars by pyarrow": (with_polars("write_parquet", use_pyarrow=True), "words numbers"),
    "polars' ipc": (with_polars("write_ipc"), "words numbers"),
    "spss": (with_labels(pyreadstat.write_sav), "words numbers"),
    "compressed spss": (with_labels(partial(pyreadstat.write_sav, compress=True)), "words numbers"),
    "pyreadstat's stata": (with_labels(pyreadstat.write_dta), "words numbers"),
}


@pytest.mark.filterwarnings("ignore::pandas.errors.ValueLabelTypeMismatch")
@pytest.mark.parametrize("kind", SCALES)
@pytest.mark.parametrize("writer", SCALE_WRITERS)
def test_a_scale_keeps_its_order_or_asks_for_levels(refusal, writer, kind):
    def read_places(*words):
        data = read(*words)
        values = data.X["x"]
        places = values.cat.codes if values.dtype == "category" else values
        return sorted(zip(data.y, places, strict=True))

    if writer == "polars' ipc" and not converts_unsigned_codes():
        pytest.skip("This pyarrow cannot read polars' codes, and the file is refused.")
    write, kept = SCALE_WRITERS[writer]
    scale = pd.Categorical.from_codes(PLACES, SCALES[kind], ordered=True)
    write(table := pd.DataFrame({"x": scale, "g": [*"ab"] * 6}))
    expected = sorted(zip(table["g"], PLACES, strict=True))
    if kind in kept:
        assert read_places() == expected
    else:
        assert "--levels" in refusal("compare t", WORDS)
        assert read_places("--levels", *map(str, SCALES[kind])) == expected


# Mondays that start a quarter, so that every unit below a year can hold them.
DAYS = [date(1962, 1, 1), date(1990, 10, 1), date(2024, 1, 1), date(2024, 4, 1)] * 2
ROWS = {"x": np.arange(8.0), "g": [*"aaaabbbb"]}
STAMPS = pd.Series(pd.to_datetime(DAYS))


def frame(days=STAMPS):
    return pd.DataFrame({**ROWS, "day": days}).astype({"g": object})


def in_arrow(kind, **options):
    days = DAYS if pa.types.is_date(kind) else STAMPS.dt.to_pydatetime().tolist()
    parquet.write_table(pa.table({**ROWS, "day": pa.array(days, kind)}), "t", **options)


def in_format(write, stored, origin, seconds):
    counts = (STAMPS.dt.as_unit("s") - np.datetime64(origin)).dt.total_seconds() / seconds
    write(frame(counts), "t", variable_format={"day": stored})


DATE_WRITERS = {
    **{
        f"{method}, {unit}": lambda m=method, u=unit: getattr(frame(STAMPS.dt.as_unit(u)), m)("t")
        for method in ("to_parquet", "to_feather", "to_csv")
        for unit in ("s", "us", "ns")
    },
    **{
        f"{method}, period {unit}": lambda m=method, u=unit: getattr(
            frame(STAMPS.dt.to_period(u)), m
        )("t")
        for method in ("to_parquet", "to_feather")
        for unit in ("D", "W", "M", "Q")
    },
    "a zone": lambda: frame(STAMPS.dt.tz_localize("Asia/Tokyo")).to_parquet("t"),
    "partitions": lambda: frame(DAYS).to_parquet("t", partition_cols=["day"]),
    "json": lambda: frame().to_json("t", orient="records", lines=True, date_format="iso"),
    "excel": lambda: frame().to_excel(Path("t.xlsx")) or Path("t.xlsx").rename("t"),
    **{
        f"stata, {unit}": partial(frame().to_stata, "t", convert_dates={"day": unit})
        for unit in ("tc", "td", "tm", "tq")
    },
    **{str(kind): partial(in_arrow, kind) for kind in (pa.date32(), pa.date64())},
    "int96": partial(in_arrow, pa.timestamp("us"), use_deprecated_int96_timestamps=True),
    **{
        f"polars, {method}, {kind}": lambda m=method, k=kind: getattr(
            pl.DataFrame({**ROWS, "day": pl.Series(DAYS).cast(k)}), m
        )("t")
        for method in ("write_parquet", "write_ipc", "write_csv", "write_ndjson")
        for kind in (pl.Date, pl.Datetime)
    },
    **{
        write.__name__: partial(write, frame(DAYS), "t")
        for write in (pyreadstat.write_sav, pyreadstat.write_dta, pyreadstat.write_xport)
    },
    **{
        f"spss, {stored}": partial(in_format, pyreadstat.write_sav, stored, "1582-10-14", 1)
        for stored in ("DATE11", "ADATE10", "DATETIME20", "MOYR8", "QYR8", "WKYR10")
    },
    **{
        f"sas, {stored}": partial(in_format, pyreadstat.write_xport, stored, "1960-01-01", seconds)
        for seconds, formats in {
            86_400: "DATE9 MONYY7 YYMON7 YYQ6 MMYYS7 YYMMN6 WEEKV11 WORDDATE18 JULIAN7",
            1: "DATETIME20 DTMONYY7 DTDATE9",
        }.items()
        for stored in formats.split()
    },
}


@pytest.mark.parametrize("writer", DATE_WRITERS)
def test_a_date_is_read_back(command, writer):
    DATE_WRITERS[writer]()
    assert sorted(read("--where", "day>=2024-01-01").X["x"]) == [2, 3, 6, 7]
    assert sorted(read("--where", "day<=1990-10-01", "--where", "day>1962-01-01").X["x"]) == [1, 5]


@pytest.mark.parametrize("is_int96", [False, True])
def test_the_year_9999_stands_for_never(command, is_int96):
    days = pa.array([datetime(9999, 12, 31), datetime(2020, 1, 1)] * 4, pa.timestamp("us"))
    options = {"use_deprecated_int96_timestamps": is_int96, "store_schema": False}
    parquet.write_table(pa.table({**ROWS, "day": days}), "t", **options)
    assert read("--where", "day>=2024-01-01").X["x"].tolist() == [0, 2, 4, 6]
    assert read("--where", "day<9999-12-31").X["x"].tolist() == [1, 3, 5, 7]
    expected = (date(9999, 12, 31) - date(1970, 1, 1)).days
    assert read("--covariates", "day").keywords["covariates"]["day"].max() == expected


def test_a_stata_date_whose_day_number_is_its_year(command):
    days = pd.Timestamp("1960-01-01") + pd.to_timedelta([1965, 0] * 4, "D")
    frame(days).to_stata("t", convert_dates={"day": "td"})
    assert read("--where", "day>=1965-03-01").X["x"].tolist() == [0, 2, 4, 6]
    frame().to_stata("t", convert_dates={"day": "ty"})
    assert read("--where", "day>1962", "--where", "day<2024").X["x"].tolist() == [1, 5]


@pytest.mark.parametrize("spelling", ["11/26/{}", "26-Nov-{}"])
def test_two_digit_years_are_refused_where_the_century_matters(refusal, spelling):
    frame([spelling.format(year) for year in (75, 63)] * 4).to_csv("t")
    for use in ("--where day<1980-01-01", "--covariates day"):
        assert "its year has two digits" in refusal("compare t", WORDS, use)
    assert len(read("--where", f"day={spelling.format(63)}").X) == 4
    frame([spelling.format(year) for year in (75, 24)] * 4).to_csv("t")
    assert read("--where", "day<1980-01-01").X["x"].tolist() == [0, 2, 4, 6]
    assert "such as 2024-12-31" in refusal("compare t", WORDS, f"--where day>{spelling.format(60)}")
