"""The fast reader gives what the careful one does, in its result, notes and errors alike."""

import tempfile
import warnings
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dominance._files import body, fast, text
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load
from tests.support import examples

ODD_NUMBERS = ["", "NA", "nan", "inf", "1.234", "1,5", '"1,234"', "5%", " 7", "+3", "1e3", "0x1F"]
ODD_NUMBERS += ["1_0", ".5", "5.", "-0", str(2**60), "1:30", "-99", '"4"', "1e400", "1.5 ", "1d2"]
ODD_LABELS = ["", "NA", "A ", " a", '"a"', '"a,b"', '"a\nb"', 'a"b', '"a', ' "a"', "é", "1.0"]
ODD_ROWS = ["", "Total,a,9", "1,a", "1,a,2,3", "Source: a survey,,", ",,", "1,a,2\r3,b,4"]
changes = st.one_of(
    st.tuples(st.just(2), st.sampled_from(ODD_NUMBERS)),
    st.tuples(st.just(1), st.sampled_from(ODD_LABELS)),
    st.tuples(st.none(), st.sampled_from(ODD_ROWS)),
)


def outcome(path, options, least_bytes):
    """What was read, and whether the careful reader was needed."""
    calls, careful = [], text._read_cells
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        patch.setattr(fast, "LEAST_BYTES", least_bytes)
        patch.setattr(fast, "_FEW_ROWS", 32)
        patch.setattr(body, "CHUNK", 40)
        patch.setattr(text, "_read_cells", lambda *given: calls.append(1) or careful(*given))
        try:
            data = load(
                parse_arguments(["rank", str(path), "--value", "x", "--group", "g", *options])
            )
            found = (
                repr(data.X["x"].tolist()),
                data.y.astype(object).fillna("?").tolist(),
                data.notes,
                data.missing,
            )
        except ValueError as error:
            found = str(error)
    return (found, [str(warning.message) for warning in caught]), bool(calls)


@pytest.mark.slow
@examples(500)
@given(
    st.sampled_from([5, 69, 70, 130]),
    st.lists(st.tuples(st.integers(-3, 129), changes), max_size=2),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["{:.2f}", "{:.3f}", "{:.0f}", "{!r}"]),
    st.sampled_from(["", "\ufeff", "A title\n", '"Two\nlines"\n', 'A "b" title\n', "Old\rMac\n"]),
    st.sampled_from(["id", '"Household\nid"', '"a ""b"""', '"a\r\n\nb"', '"a\n1,b,2"']),
    st.sampled_from([[], ["--na", "-99"], ["--na", "NA"], ["--decimal", ","]]),
    st.booleans(),
)
def test_the_two_readers_agree(
    n, oddities, delimiter, line_end, spelling, top, heading, options, has_ids
):
    rows = [[str(k), "ab"[k % 2], spelling.format(k * 37 % 101 / 7 + 1)] for k in range(n)]
    for row, (column, cell) in oddities:
        if column is None:
            rows[row % n] = cell.split(",")
        elif len(rows[row % n]) == 3:
            rows[row % n][column] = cell
    table = [row if has_ids else row[1:] for row in [[heading, "g", "x"], *rows, []]]
    lines = map(delimiter.join, table[: n + 1 + n % 2])
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "data")).write_bytes((top + line_end.join(lines)).encode())
        (quick, was_careful), (careful, _) = (outcome(path, options, least) for least in (0, 2**30))
    assert quick == careful
    is_plain = heading == "id" and top in ("", "\ufeff", "A title\n")
    if is_plain and not oddities and not options and spelling == "{:.2f}":
        assert not was_careful


@pytest.mark.parametrize("jobs", ["1", "2"])
@pytest.mark.parametrize("groups", [["b", None, "a ", "A"], ["2", "10", "2.0", "NA"]])
def test_parquet_labels_read_as_codes_are_those_of_the_text(tmp_path, groups, jobs):
    """Several row groups, each with a dictionary of its own."""
    table = pd.DataFrame({"g": [g for g in groups for _ in range(7)], "x": range(28)})
    table.to_parquet(tmp_path / "data.parquet", row_group_size=5)
    table.to_feather(tmp_path / "data.feather")
    coded, plain = (
        outcome(tmp_path / f"data.{kind}", ["--jobs", jobs], 0)[0]
        for kind in ("parquet", "feather")
    )
    assert coded == plain
    assert len(set(coded[0][1])) == 3
