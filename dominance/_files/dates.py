"""The ways people write a date."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d"
    r"|\d\d?[- ]?{month}[- ]?(?:\d\d){1,2}|{month} \d\d?,? \d{4}"
).replace("{month}", "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_DATE = re.compile(
    rf"^(?P<day>{_DAY})(?:,?[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r"(?: ?(?P<half>[AaPp])[Mm])?(?: ?(?P<zone>Z|UTC|[-+]\d\d(?::?\d\d)?))?)?$"
)
# For days whose hyphens, slashes and spaces have all become one hyphen.
_FORMATS = [
    *["%Y-%m-%d", "%Y.%m.%d", "%d.%m.%Y"],
    *(f"{start}-{year}" for start in ("%d-%m", "%m-%d", "%d-%b", "%d-%B") for year in ("%Y", "%y")),
    *["%d%b%Y", "%d%b%y", "%b-%d-%Y", "%B-%d-%Y"],
]
_DAYS_IN_400_YEARS = 146_097


class Dates(NamedTuple):
    """`local` is as the clock showed it, and `offsets` lead there from UTC. Either may be NaT.

    `formats` are those that fit best. There are several if days and months cannot be told apart.
    """

    local: pd.Series
    offsets: pd.Series
    formats: list[str]


def is_date(text: str) -> bool:
    return _DATE.match(text) is not None


def parse_dates(texts: Sequence[str], preferred: Sequence[str] = ()) -> Dates:
    """One format serves all the texts."""
    parts = pd.Series(texts, dtype=object).str.extract(_DATE)
    codes, days = pd.factorize(parts["day"].fillna(""))
    days = days.str.replace(r"[-/, ]+", "-", regex=True)
    # pandas 2 ends in 2262, and 9999 stands for "never". The calendar repeats every 400 years.
    is_late = days.str.contains("9999", regex=False)
    days = days.str.replace("9999", "1999")
    readings = {f: pd.to_datetime(days, format=f, errors="coerce") for f in [*preferred, *_FORMATS]}
    most = max(reading.notna().sum() for reading in readings.values())
    best, *others = (f for f, reading in readings.items() if reading.notna().sum() == most)
    rivals = [f for f in others if best not in preferred and not readings[f].equals(readings[best])]

    hour, minute, second = (parts[name].astype(float).fillna(0) for name in parts.columns[1:4])
    hour = hour.where(parts["half"].isna(), hour % 12 + 12 * parts["half"].isin(["P", "p"]))
    microseconds = (1e6 * (3600 * hour + 60 * minute + second)).round().astype("int64")
    midnights = readings[best].as_unit("us") + is_late * np.timedelta64(
        20 * _DAYS_IN_400_YEARS, "D"
    )
    local = pd.Series(midnights[codes]) + microseconds.astype("timedelta64[us]")
    minutes = {zone: _count_minutes(zone) for zone in parts["zone"].dropna().unique()}
    offsets = to_durations(parts["zone"].map(minutes).astype(float), "min").dt.as_unit("us")
    return Dates(local, offsets, [best, *rivals])


def lacks_century(dates: pd.Series, date_format: str) -> pd.Series:
    """The two-digit years 30 to 68 are read as 2030 to 2068, but are as likely years of birth."""
    return dates.dt.year.between(2030, 2068) & ("%y" in date_format)


def to_durations(numbers: pd.Series, unit: Literal["min", "s"]) -> pd.Series:
    # Given missing values, pandas 2.2 rounds memory that it never set, and may warn of overflow.
    return pd.to_timedelta(numbers.fillna(0), unit=unit).mask(numbers.isna())


def _count_minutes(zone: str) -> int:
    digits = re.sub(r"\D", "", zone).ljust(4, "0")
    return (-1 if zone[0] == "-" else 1) * (60 * int(digits[:2]) + int(digits[2:]))
