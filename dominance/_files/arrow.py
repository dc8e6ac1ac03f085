"""Parquet files, folders of them, and Feather, through pyarrow."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pandas as pd

from dominance._files.names import choose_columns
from dominance._files.table import CodedColumn, ReadOptions, Table, encode_cells, reading
from dominance._samples.columns import join
from dominance.exceptions import import_extra

# Such a table keeps deleted and replaced rows in its files, and only its log says which they are.
_LOGGED_TABLES = {
    "_delta_log": ("a Delta Lake", "deltalake.DeltaTable(path).to_pandas()"),
    "metadata/*.metadata.json*": ("an Iceberg", "pyiceberg's table.scan().to_pandas()"),
    ".hoodie": ("a Hudi", "Spark's read.format('hudi').load(path).toPandas()"),
}
_NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__"


def read_parquet(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    parquet = import_extra("pyarrow.parquet", "files", "Reading Parquet")
    import pyarrow

    with reading(source, "a Parquet file"):
        schema = parquet.ParquetFile(pyarrow.BufferReader(data)).schema_arrow
    chosen = _choose(names, schema.names, source, options)
    with reading(source, "a Parquet file"):
        # Parquet stores repeated text as codes, which need not be spelt out and found again.
        coded = {
            name: key
            for name, key in chosen.items()
            if name in options.text_columns and str(schema.field(key).type).endswith("string")
        }
        file = parquet.ParquetFile(pyarrow.BufferReader(data), read_dictionary=[*coded.values()])
        frame = _to_frame(file.read(list(set(chosen.values())), use_threads=options.use_threads))
    table = Table.of_typed(source, {name: frame[key] for name, key in chosen.items()})
    table.columns |= {name: encode_cells(table.columns[name]) for name in coded}
    return table


def read_feather(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    feather = import_extra("pyarrow.feather", "files", "Reading Feather")
    with reading(source, "a Feather file"):
        arrow = feather.read_table(io.BytesIO(data), use_threads=False)
    chosen = _choose(names, arrow.column_names, source, options)
    with reading(source, "a Feather file"):
        frame = _to_frame(arrow.select(list(set(chosen.values()))))
    return Table.of_typed(source, {name: frame[key] for name, key in chosen.items()})


def read_parquet_folder(path: str, names: Sequence[str], options: ReadOptions) -> Table:
    """The parts of one table, each with its own types. Folders such as year=2020 make columns."""
    parquet = import_extra("pyarrow.parquet", "files", "Reading Parquet")
    parts, kind = _list_parts(Path(path)), "a folder of Parquet files"
    partitions = [_read_partition(part.relative_to(path)) for part in parts]
    with reading(path, kind):
        layouts = [parquet.read_schema(part).names for part in parts]
    stored = dict.fromkeys(key for keys in (*layouts, *partitions) for key in keys)
    chosen = _choose(names, list(stored), path, options)
    # polars writes a partition's column into its files as well.
    inside = [key for key in set(chosen.values()) if all(key in own for own in layouts)]
    frames = []
    for part, partition in zip(parts, partitions, strict=True):
        with reading(path, kind), parquet.ParquetFile(part) as file:
            if set(chosen.values()) - {*inside, *partition}:
                raise ValueError("its files do not have the same columns.")
            frames.append(_to_frame(file.read(inside, use_threads=options.use_threads)))
    sizes = list(map(len, frames))
    table = Table(path, {}, pd.RangeIndex(1, sum(sizes) + 1))
    for name, key in chosen.items():
        if key in inside:
            table.columns |= Table.of_typed(path, {name: _join([f[key] for f in frames])}).columns
        else:
            # A folder's name has no type, so it is read like a cell of a text file.
            codes, texts = pd.factorize(pd.Series([own[key] for own in partitions]).repeat(sizes))
            table.columns[name] = CodedColumn(codes, list(texts))
    table.notes.append(f"Read {len(parts):,} Parquet file(s) from the folder.")
    return table


def _list_parts(folder: Path) -> list[Path]:
    """Names that start with a dot or an underscore are the writer's own records."""
    inner = sorted(folder.rglob("*"), key=Path.as_posix)
    visible = [p for p in inner if all(n[0] not in "._" for n in p.relative_to(folder).parts)]
    outer = [folder.resolve()]
    while "=" in outer[-1].name or outer[-1].name == "data":
        outer.append(outer[-1].parent)
    for place in [*outer, *filter(Path.is_dir, visible)]:
        for log, (kind, export) in _LOGGED_TABLES.items():
            if any(place.glob(log)):
                raise ValueError(
                    f"{place} is {kind} table, whose files also hold deleted and outdated rows. "
                    f"Export the current ones first, as with {export}.to_parquet('table.parquet')."
                )
    if not (parts := list(filter(Path.is_file, visible))):
        raise ValueError(f"{folder} is a folder, and has no Parquet files. Name a file.")
    return parts


def _read_partition(part: Path) -> dict[str, str]:
    pairs = (name.split("=", 1) for name in part.parent.parts if "=" in name)
    return {unquote(key): "" if text == _NULL_PARTITION else unquote(text) for key, text in pairs}


def _join(parts: list[pd.Series]) -> pd.Series:
    """Where the parts' types differ, every cell keeps its own."""
    typed = [part for part in parts if part.notna().any()] or parts
    if all(isinstance(part.dtype, pd.CategoricalDtype) for part in typed):
        categories = pd.unique(np.concatenate([p.cat.categories.astype(object) for p in typed]))
        is_ordered = all(part.cat.ordered and part.dtype == typed[0].dtype for part in typed)
        dtype = pd.CategoricalDtype(list(categories), is_ordered)
        parts = [part.astype(object).astype(dtype) for part in parts]
    return join(parts)


def _choose(
    names: Sequence[str], stored: list[str], source: str, options: ReadOptions
) -> dict[str, str]:
    stored = [name for name in stored if not name.startswith("__index_level_")]
    return choose_columns(names, stored, source, options.prefix)


def _to_frame(arrow: Any) -> pd.DataFrame:
    if not arrow.num_columns:
        return pd.DataFrame(index=range(arrow.num_rows))
    return arrow.to_pandas(ignore_metadata=True, integer_object_nulls=True, use_threads=False)
