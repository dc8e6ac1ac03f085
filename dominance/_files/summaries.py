"""Rows of totals, means and counts, which would pass for data."""

import re
from collections.abc import Sequence
from itertools import islice
from operator import itemgetter
from typing import NoReturn

import numpy as np

from dominance._files.header import Cell, Header
from dominance._files.names import fold, tidy
from dominance._files.spelling import MISSING_LABELS, is_number

# The words for each statistic that can be checked against the rows.
STATISTICS = {
    "sum": r"(grand |sub-? ?|sous-)?tota(l|ls|le|les|ux|al|li)|sum|summe|somme|razem|celkem|toplam"
    r"|(zwischen|gesamt)summe|(ins)?gesamt|yhteensä|итого|всего|合计|合計|总计|小计|小計",
    "mean": "mean|average|avg|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|среднее|平均",
    "median": "median",
}
_SPREAD = r"variance|st(an)?d(ard)?\.? ?(dev(iation)?|err(or)?)\.?"
_WORDS = re.compile("|".join([*STATISTICS.values(), _SPREAD]))
# These may as well be codes or names (SD, SOM, Media), so they count only at the table's foot.
_SHORT_WORDS = re.compile(r"n|s[de]|std|m(in|ax)(imum)?|cv|count|som|s[uo]mm?a|m[eé]dia")
_IN_A_NAME = re.compile(rf"(?<![a-z])({_WORDS.pattern}|{_SHORT_WORDS.pattern})(?![a-z])")
_MOST_NAMES = 2000
_WORD = re.compile(r"\D+")
_FOOT = 10
_COLUMNS_SEARCHED = 8
_SHORTEST_SUM = 5
_MOST_ROWS = 2**20


def check_row_names(
    rows: list[list[Cell]], numbers: np.ndarray, header: Header, source: str, labels: Sequence[str]
) -> None:
    """Refuse rows that a cell beside the data names as a summary. Note the doubtful ones."""
    beside = (place for place in range(header.width) if place not in header.places.values())
    used = [header.places[name] for name in labels]
    for place in [*islice(beside, _COLUMNS_SEARCHED), *used]:
        cells = list(map(itemgetter(place), rows))
        header.named_rows.update(_name_statistics(cells, numbers))
        found = [] if place in used else _find_row_names(cells, is_first_column=place == 0)
        found = [k for k in found if any(is_number(rows[k][at]) for at in header.places.values())]
        if found:
            refuse_rows(source, numbers[found], f"{tidy(cells[found[0]])!r} looks like")


def _find_row_names(cells: list[Cell], is_first_column: bool) -> list[int]:
    distinct = dict.fromkeys(cells)
    words = {c: fold(c).rstrip(":") for c in distinct if isinstance(c, str) and _WORD.fullmatch(c)}
    words = {cell: word for cell, word in words.items() if word not in MISSING_LABELS}
    if not (words and (is_first_column or any(map(_IN_A_NAME.fullmatch, words.values())))):
        return []
    marked = [k for k, cell in enumerate(cells) if cell in words]
    is_rare = len(marked) <= max(len(cells) / 4, 1)
    at_foot = words.keys() - set(cells[: max(len(cells) - _FOOT, len(cells) // 2)])
    if is_rare and is_first_column:
        # Among serial numbers, or under an empty margin, any word names its row.
        others = [tidy(cell) for cell in distinct if cell not in words and tidy(cell)]
        is_serial = len(others) > 0.9 * (len(cells) - len(marked)) and all(map(str.isdigit, others))
        if is_serial or (not others and at_foot == words.keys()):
            return marked
    named = {cell for cell, word in words.items() if _WORDS.fullmatch(word)}
    # In a column of answers or of categories, "average" and "total" are data.
    is_answer = len(distinct) < 0.9 * len(cells) and not (is_rare and 2 * len(named) >= len(words))
    named &= at_foot if is_answer else named
    if is_rare or named:
        named |= {cell for cell in at_foot if _SHORT_WORDS.fullmatch(words[cell])}
    return [k for k in marked if cells[k] in named]


def _name_statistics(cells: list[Cell], numbers: np.ndarray) -> dict[int, str]:
    """The statistic in each name such as parse_mean, by its row's number."""
    names = distinct if len(distinct := set(cells)) <= _MOST_NAMES else set()
    matches = {name: _IN_A_NAME.search(fold(name)) for name in names if isinstance(name, str)}
    words = {name: match[0] for name, match in matches.items() if match}
    if not any(map(_WORDS.fullmatch, words.values())):
        return {}
    return {int(k): words[cell] for k, cell in zip(numbers, cells, strict=True) if cell in words}


def check_sums(values: np.ndarray, rows: np.ndarray, name: str, source: str) -> None:
    """Refuse values that are the sum or the exact mean of those above them."""
    if values.size > _MOST_ROWS:
        return
    rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
    found: list[int] = []
    while len(found) < 100 and (place := _find_sum(values, found[-1] + 1 if found else 0)):
        found.append(place)
    others = np.delete(values, found)
    # Small whole numbers can add up by chance, but then the sum does not stand out.
    found = [
        k
        for k in found
        if abs(values[k]) > 2 * np.quantile(abs(others), 0.999) or _is_long(values[k])
    ]
    if found:
        grand_totals = np.flatnonzero(np.isclose(values, others.sum(), rtol=1e-6, atol=0))
        found += grand_totals[grand_totals > found[-1]].tolist()
        reason = f"{name!r} holds the sum or mean of the values above, as in"
        refuse_rows(source, rows[found], reason)


def _find_sum(values: np.ndarray, start: int) -> int | None:
    run = values[start:]
    with np.errstate(all="ignore"):
        sums = np.cumsum(run)[:-1]
        counts = np.arange(1, run.size)
        is_sum = abs(run[1:] - sums) < 1e-6 * abs(sums)
        is_mean = abs(run[1:] * counts - sums) < 1e-12 * abs(sums)
    for k in (np.flatnonzero((is_sum | is_mean) & (counts >= _SHORTEST_SUM)) + 1)[:100].tolist():
        is_telling = k >= 2 * _SHORTEST_SUM or run[k] % 1 != 0 or abs(run[k]) >= 1000
        if is_telling and run[k] not in run[:k] and (is_sum[k - 1] or _is_long(run[k])):
            return start + int(k)
    return None


def _is_long(value: float) -> bool:
    """Whether it has so many digits that a match is no coincidence."""
    return bool(float(f"{value:.6g}") != float(f"{value:.12g}"))


def refuse_rows(source: str, numbers: Sequence[int] | np.ndarray, reason: str) -> NoReturn:
    listed = " ".join(map(str, numbers[:40]))
    raise ValueError(
        f"{source}, row {numbers[0]}: {reason} a summary row, not an observation. Leave such rows "
        f"out with --skip-rows {listed}, or use --skip-rows none if they are observations."
    )
