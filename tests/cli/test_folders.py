"""A folder of Parquet files is read as the one table that its writer meant, or is refused."""

from pathlib import Path

import pandas as pd
import polars as pl
import pytest

from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

WORDS = "--value x --group store"


def write(path, **columns):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(columns).to_parquet(path)


def read(*words):
    data = load(parse_arguments(["rank", "t", *WORDS.split(), *words]))
    return data.X["x"].tolist(), data.y.tolist()


@pytest.mark.parametrize(
    ("log", "kind"),
    [
        ("_delta_log/00000.json", "Delta Lake"),
        ("metadata/00001-ab.metadata.json", "Iceberg"),
        (".hoodie/hoodie.properties", "Hudi"),
    ],
)
@pytest.mark.parametrize("named", ["lake", "lake/t", "lake/t/data/year=2024"])
def test_a_table_with_a_log_is_refused(refusal, log, kind, named):
    write("lake/t/data/year=2024/0.parquet", x=[1, 2, 3, 4], store=[*"abab"])
    Path("lake/t", log).parent.mkdir()
    Path("lake/t", log).write_text("{}")
    message = refusal("compare", named, WORDS)
    assert kind in message
    assert "Export the current ones" in message


def test_each_part_keeps_its_types(command):
    write("t/0.parquet", x=[1, 2], store=pd.Categorical(["a", "b"]))
    write("t/1.parquet", x=[2.5, 1e-9], store=["b", "a"])
    write("t/2.parquet", x=pd.array([0.25], "float32"), store=["a"])
    assert read() == ([1, 2, 2.5, 1e-9, 0.25], [*"abbaa"])


def test_partitions_are_text_as_the_folders_have_it(command):
    for k, store in enumerate(["07", "7", "a%2Fb", "__HIVE_DEFAULT_PARTITION__"]):
        write(f"t/store={store}/0.parquet", x=[k, k + 0.5])
    values, stores = read("--where", "store!=")
    assert dict(zip(values[::2], stores[::2], strict=True)) == {0: "07", 1: "7", 2: "a/b"}


def test_partitions_that_polars_wrote(command):
    table = pl.DataFrame({"x": [1.0, 2, 3, 4], "store": [7, 7, 12, 12], "kind": [*"abab"]})
    table.write_parquet("t", partition_by=["store", "kind"])
    assert sorted(zip(*read(), strict=True)) == [(1, 7), (2, 7), (3, 12), (4, 12)]


def test_a_part_that_lacks_a_column_is_refused(refusal):
    write("t/0.parquet", x=[1, 2], store=[*"ab"])
    write("t/1.parquet", store=[*"ab"])
    assert "do not have the same columns" in refusal("compare t", WORDS)


def test_linked_partitions_are_read_and_a_broken_link_is_refused(refusal):
    write("t/store=a/0.parquet", x=[1, 2])
    write("elsewhere/0.parquet", x=[3, 4])
    Path("t/_SUCCESS").touch()
    Path("t/store=b").symlink_to("../elsewhere")
    assert read() == ([1, 2, 3, 4], [*"aabb"])
    Path("t/store=c").symlink_to("../gone")
    assert "store=c is a link that leads nowhere" in refusal("compare t", WORDS)
