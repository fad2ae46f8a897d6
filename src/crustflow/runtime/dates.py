"""Dates and times as people spell them."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_YEAR, _MONTH, _DAY = r"(?P<year>\d{4})", r"(?P<month>\d\d?)", r"(?P<day>\d\d?)"
_NAME = r"(?P<name>[a-z]{3,9})\.?"
EITHER_ORDER = r"(?P<first>\d\d?)[/-](?P<second>\d\d?)[/-]" + _YEAR
DATES = (
    rf"{_YEAR}[-/. ]{_MONTH}[-/. ]{_DAY}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_YEAR}[-/.,: ](?P<day_of_year>\d{{3}})",
    rf"{_DAY}\. ?{_MONTH}\. ?{_YEAR}",
    EITHER_ORDER,
    rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
    rf"{_NAME} {_DAY},? {_YEAR}",
    rf"{_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}",
)
CLOCK = (
    r"(?:(?:[t_:-]|,? |,|(?<=^\d{8}))"
    r"(?P<hour>\d\d|\d(?=:)):?(?P<minute>\d\d|(?<=:)\d)(?::?(?P<seconds>\d\d?(?:[.,]\d*)?))?"
    r" ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt)?(?:(?P<zone_hours>[+-]\d\d):?(?P<zone_minutes>\d\d)?)?)?"
)
ISO_ADVICE = "Write it as 2011-03-11T05:46:24."


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """The order of dates like 3/11/2011, if days after the 12th show one order and not both."""
    dates = [date for text in texts if (date := re.match(EITHER_ORDER, text))]
    first, second = (any(int(date[key]) > 12 for date in dates) for key in ("first", "second"))
    return None if first == second else first


def _date(parts: dict[str, str], day_first: bool | None) -> datetime:
    year = int(parts["year"])
    if "day_of_year" in parts:
        date = datetime(year, 1, 1) + timedelta(int(parts["day_of_year"]) - 1)
        return date if date.year == year else datetime(year, 12, 32)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["second"])
        return datetime(year, second, first) if day_first else datetime(year, first, second)
    named = (n for n, name in enumerate(MONTHS, 1) if name.startswith(parts["name"]))
    month = next(named, 0) if "name" in parts else int(parts["month"])
    return datetime(year, month, int(parts["day"]))


def _time_of_day(parts: dict[str, str]) -> timedelta:
    hour, minute = int(parts.get("hour", 0)), int(parts.get("minute", 0))
    seconds = float(parts.get("seconds", "0").replace(",", "."))
    # Second 60 comes from leap seconds, and from catalogues that round 59.996.
    if hour > (12 if "half" in parts else 23) or minute > 59 or seconds >= 61:
        raise ValueError
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    zone = parts.get("zone_hours", "+00")
    ahead = timedelta(hours=int(zone), minutes=int(zone[0] + parts.get("zone_minutes", "0")))
    return timedelta(hours=hour, minutes=minute, seconds=seconds) - ahead


def parse_time(text: str, day_first: bool | None = None) -> datetime:
    """A time as zone-free UTC, which is also assumed. A ValueError ends a sentence on the cause.

    >>> parse_time("11 Mar 2011 2:46:24 PM +09:00").isoformat()
    '2011-03-11T05:46:24'
    """
    tidy = " ".join(text.lower().split())
    match = next(filter(None, (re.fullmatch(date + CLOCK, tidy) for date in DATES)), None)
    if match is None:
        raise ValueError(f"not a date and time. {ISO_ADVICE}")
    parts = {name: part for name, part in match.groupdict().items() if part}
    if "first" in parts and day_first is None:
        day_first = day_comes_first([tidy])
        if day_first is None and int(parts["first"]) != int(parts["second"]):
            raise ValueError(f"which may put the day or the month first. {ISO_ADVICE}")
    try:
        return _date(parts, day_first) + _time_of_day(parts)
    except (ValueError, OverflowError):
        raise ValueError(f"which is not in the calendar. {ISO_ADVICE}") from None
