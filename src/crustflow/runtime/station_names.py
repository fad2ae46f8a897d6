"""The one rule by which a name that a user wrote stands for a station.

A name is ``NET.STA`` or ``STA``, in any case. Where both are given for a station, ``NET.STA``
wins. A bare name that several networks share stands for all of them: a setting or a verdict then
applies to each, with a warning, and a measurement is not used.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from crustflow.runtime.errors import did_you_mean
from crustflow.runtime.logs import log


def _spellings(code: str) -> list[str]:
    return list(filter(None, (code, code.partition(".")[2])))


def names_for(code: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that stand for the station `code`, the one that wins first.

    >>> names_for("IU.ADK", ["adk", "AK.ADK", "IU.ADK"])
    ['IU.ADK', 'adk']
    """
    listed = sorted(set(names), key=lambda name: (name not in _spellings(code), name))
    return [name for own in _spellings(code) for name in listed if name.upper() == own.upper()]


class StationNames:
    """The stations of a region, by every name that they answer to."""

    def __init__(self, codes: Iterable[str]) -> None:
        self._exact: dict[str, list[str]] = {}
        self._folded: dict[str, list[str]] = {}
        for code in dict.fromkeys(codes):
            for name in _spellings(code):
                self._exact.setdefault(name, []).append(code)
                self._folded.setdefault(name.upper(), []).append(code)

    def matching(self, name: str) -> list[str]:
        """The codes that a name stands for.

        >>> StationNames(["IU.ADK", "AK.ADK", "AK.UNV"]).matching("adk")
        ['IU.ADK', 'AK.ADK']
        """
        return self._exact.get(name) or self._folded.get(name.upper(), [])

    def unknown(self, names: Iterable[str]) -> list[str]:
        """The names that stand for no station."""
        return sorted(name for name in set(names) if not self.matching(name))

    def hint(self, name: str) -> str:
        """A sentence that offers the nearest name."""
        return did_you_mean(name, self._exact)

    def review(self, place: str, names: Collection[str]) -> None:
        """Warn of names that stand for no station, usually typing slips, or for several."""
        if unknown := self.unknown(names):
            hint = self.hint(unknown[0]) if len(unknown) == 1 else ""
            log.warning("%s names %s, which the region lacks. %s", place, ", ".join(unknown), hint)
        for name in sorted(set(names)):
            if len(found := [code for code in self.matching(name) if "." in code]) > 1:
                log.warning(
                    "%s names %s, which applies to each of %s. Write NET.STA to choose one.",
                    *(place, name, ", ".join(found)),
                )


def sites_of(codes: Sequence[str], sites: Mapping[str, list[str]]) -> list[str]:
    """Each station's site. One in none is its own, under its code if its name is shared."""
    known, bare = StationNames(codes), [_spellings(code)[-1] for code in codes]
    listed = {
        code: site
        for site, names in sites.items()
        for name in names
        for code in known.matching(name)
    }
    counts = Counter(bare)
    return [
        listed.get(code, name if counts[name] == 1 else code)
        for code, name in zip(codes, bare, strict=True)
    ]


def site_members(codes: Sequence[str], sites: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Each site's stations, in the order given.

    >>> site_members(["IU.A", "IU.B", "IU.C"], {"Isle": ["a", "IU.C"]})
    {'Isle': ['IU.A', 'IU.C'], 'B': ['IU.B']}
    """
    members: dict[str, list[str]] = {}
    for code, site in zip(codes, sites_of(codes, sites), strict=True):
        members.setdefault(site, []).append(code)
    return members
