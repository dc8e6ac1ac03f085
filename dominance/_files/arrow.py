"""Parquet files, folders of them, and Feather, through pyarrow."""

import io
from base64 import b64decode
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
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
# A file or its contents, with the cells that its folders' names give.
_Part = tuple[Any, dict[str, str]]


def read_parquet(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    part: _Part = _import_arrow("pyarrow").py_buffer(data), {}
    return _read_parts([part], names, source, "a Parquet file", options)


def read_parquet_folder(path: str, names: Sequence[str], options: ReadOptions) -> Table:
    """The parts of one table, each with its own types. Folders such as year=2020 make columns."""
    parts = [(part, _read_partition(part.relative_to(path))) for part in _list_parts(Path(path))]
    table = _read_parts(parts, names, path, "a folder of Parquet files", options)
    table.notes.append(f"Read {len(parts):,} Parquet file(s) from the folder.")
    return table


def read_feather(data: bytes, names: Sequence[str], source: str, options: ReadOptions) -> Table:
    feather = _import_arrow("pyarrow.feather")
    with reading(source, "a Feather file"):
        arrow = feather.read_table(io.BytesIO(data), use_threads=False)
    chosen = _choose(names, arrow.column_names, source, options)
    with reading(source, "a Feather file"):
        frame = _to_frame(arrow.select(list(set(chosen.values()))))
    return Table.of_typed(source, {name: frame[key] for name, key in chosen.items()})


def _read_parts(
    parts: list[_Part], names: Sequence[str], source: str, kind: str, options: ReadOptions
) -> Table:
    parquet = _import_arrow("pyarrow.parquet")
    with reading(source, kind):
        schemas = [parquet.read_schema(place) for place, _ in parts]
    layouts = [*(schema.names for schema in schemas), *(partition for _, partition in parts)]
    chosen = _choose(names, list(dict.fromkeys(chain(*layouts))), source, options)
    # polars writes a partition's column into its files as well.
    inside = [key for key in set(chosen.values()) if all(key in own.names for own in schemas)]
    # Parquet stores repeated text as codes, which need not be spelt out and found again.
    coded = {
        name: key
        for name, key in chosen.items()
        if name in options.text_columns and key in inside
        if all(str(schema.field(key).type).endswith("string") for schema in schemas)
    }
    # Spark's timestamps reach the year 9999, which would wrap around in nanoseconds.
    settings = {"read_dictionary": [*coded.values()], "coerce_int96_timestamp_unit": "us"}
    frames, orders = [], defaultdict(set)
    for place, partition in parts:
        with reading(source, kind), parquet.ParquetFile(place, **settings) as file:
            if set(chosen.values()) - {*inside, *partition}:
                raise ValueError("its files do not have the same columns.")
            arrow = file.read(inside, use_threads=options.use_threads)
            frames.append(_to_frame(arrow))
            for key, levels in _read_orders(file, arrow):
                orders[key].add(levels)
    sizes = list(map(len, frames))
    table = Table(source, {}, pd.RangeIndex(1, sum(sizes) + 1))
    for name, key in chosen.items():
        if key in inside:
            table.columns |= Table.of_typed(source, {name: _join([f[key] for f in frames])}).columns
        else:
            # A folder's name has no type, so it is read like a cell of a text file.
            codes, texts = pd.factorize(pd.Series([own[key] for _, own in parts]).repeat(sizes))
            table.columns[name] = CodedColumn(codes, list(texts))
    table.columns |= {name: encode_cells(table.columns[name]) for name in coded}
    lost = {key for key, found in orders.items() if None in found or len(found) > 1}
    table.lost_orders = {name for name, key in chosen.items() if key in lost}
    return table


def _read_orders(file: Any, arrow: Any) -> Iterator[tuple[str, tuple[Any, ...] | None]]:
    """Each column that the writer declared as ordered, with its levels, or None if they are lost.

    Only a dictionary page of text holds them. Without one, they come in order of appearance.
    """
    ipc = _import_arrow("pyarrow.ipc")
    declared = (file.metadata.metadata or {}).get(b"ARROW:schema")
    schema = ipc.read_schema(io.BytesIO(b64decode(declared))) if declared else []
    scales = {field.name for field in schema if getattr(field.type, "ordered", False)}
    described = (file.schema_arrow.pandas_metadata or {}).get("columns", [])
    scales |= {own["name"] for own in described if (own.get("metadata") or {}).get("ordered")}
    yield from ((key, None) for key in scales - set(arrow.column_names))
    for key in scales & set(arrow.column_names):
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        pieces = (group.column(k) for group in groups for k in range(group.num_columns))
        has_pages = all(own.has_dictionary_page for own in pieces if own.path_in_schema == key)
        is_kept = has_pages and hasattr(arrow[key].type, "ordered")
        for chunk in (own for own in arrow[key].chunks if own.null_count < len(own)):
            yield key, tuple(chunk.dictionary.to_pylist()) if is_kept else None


def _list_parts(folder: Path) -> list[Path]:
    """pyarrow follows links, and leaves out the writer's own records, such as _SUCCESS."""
    pyarrow, dataset = _import_arrow("pyarrow"), _import_arrow("pyarrow.dataset")
    with reading(str(folder), "a folder of Parquet files"):
        found = dataset.dataset(folder.absolute(), pyarrow.schema([])).files
    parts = [folder / Path(part).relative_to(folder.absolute()) for part in sorted(found)]
    outer = [folder.resolve()]
    while "=" in outer[-1].name or outer[-1].name == "data":
        outer.append(outer[-1].parent)
    inner = {folder / own for part in parts for own in part.relative_to(folder).parents}
    for place in [*outer, *sorted(inner)]:
        for log, (kind, export) in _LOGGED_TABLES.items():
            if any(place.glob(log)):
                raise ValueError(
                    f"{place} is {kind} table, whose files also hold deleted and outdated rows. "
                    f"Export the current ones first, as with {export}.to_parquet('table.parquet')."
                )
    if broken := [link for own in inner for link in own.glob("[!._]*") if not link.exists()]:
        raise ValueError(f"{broken[0]} is a link that leads nowhere. Mend it or remove it.")
    if not parts:
        raise ValueError(f"{folder} is a folder, and has no Parquet files. Name a file.")
    return parts


def _read_partition(part: Path) -> dict[str, str]:
    pairs = (name.split("=", 1) for name in part.parent.parts if "=" in name)
    return {unquote(key): "" if text == _NULL_PARTITION else unquote(text) for key, text in pairs}


def _join(parts: list[pd.Series]) -> pd.Series:
    """Where the parts' types differ, every cell keeps its own."""
    if len(parts) == 1:
        return parts[0]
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
    frame = arrow.to_pandas(ignore_metadata=True, integer_object_nulls=True, use_threads=False)
    for key in (field.name for field in arrow.schema if "pandas.period" in str(field.type)):
        frame[key] = frame[key].dt.to_timestamp()
    return frame


@cache
def _import_arrow(module: str) -> Any:
    imported = import_extra(module, "files", "Reading Parquet and Feather")
    # Until pandas has handed pyarrow a period, one that is read arrives as a count since 1970.
    pd.PeriodIndex([], freq="D").array.__arrow_array__()
    return imported
