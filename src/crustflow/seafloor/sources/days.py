"""Continuous days that leave the download cache as soon as their spectra are in it."""

import hashlib
import shutil
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from crustflow.config.seafloor import SeafloorSettings
from crustflow.formats.channels import Channel
from crustflow.formats.waveforms import INDEX_FIELDS, write_index
from crustflow.runtime.paths import PACKAGE
from crustflow.seafloor.noise_days import one_day, recorded_days, write_day
from crustflow.seafloor.records import StationRecords
from crustflow.sources.fdsn.cache import DAY_S, cut, entries, settled_s
from crustflow.sources.fdsn.centres import DataCentres
from crustflow.sources.fdsn.waveforms import Fetched
from crustflow.sources.fdsn.windows import Window, whole_span

# A file no longer than the widest `download.window_s` may be another product's record.
LONGEST_EVENT_S = 2702
# A change to any other module is not worth downloading the days again.
METHOD = ("noise_days", "noise_spectra", "records", "channels")


class DroppedDays:
    """One station's days. Their spectra hold for the settings, metadata and code that made them."""

    def __init__(
        self,
        centres: DataCentres,
        code: str,
        channels: pd.DataFrame,
        windows: list[Window],
        settings: SeafloorSettings,
    ) -> None:
        self._centres, self._code = centres, code
        self._channels, self._settings = channels, settings
        self._days: dict[int, list[Window]] = defaultdict(list)
        for window in windows:
            span = whole_span(window.start, window.end)
            for start_s, end_s in cut(span, range(span[0] // DAY_S * DAY_S, span[1], DAY_S)):
                self._days[start_s // DAY_S].append(window._replace(start=start_s, end=end_s))
        method = [(PACKAGE / f"seafloor/{name}.py").read_text("utf-8") for name in METHOD]
        metadata = channels[["location", "channel", "start", *Channel._fields]].to_csv(index=False)
        version = f"{method}{settings.spectra.model_dump_json()}{metadata}"
        self._version = hashlib.sha256(version.encode()).hexdigest()

    def _path(self, day: int) -> Path:
        digest = hashlib.sha256(f"{self._version}{sorted(self._days[day])}".encode()).hexdigest()
        folder = self._centres.folder_of(self._code.partition(".")[0]) / "spectra" / self._code
        return folder / f"{np.datetime64(day, 'D')}_{digest[:16]}.nc"

    def pending(self) -> list[list[Window]]:
        """The windows of each day that has no spectra yet."""
        return [own for day, own in self._days.items() if not self._path(day).exists()]

    def _keep_spectra(self, day: int, fetched: Fetched) -> bool:
        """A day that may still grow, or that is too short to have spectra, is left as it is."""
        index, spectra = pd.DataFrame(fetched.rows, columns=INDEX_FIELDS), self._settings.spectra
        is_final = not fetched.missing and (day + 1) * DAY_S <= settled_s()
        if not is_final or day not in recorded_days(index, spectra.window_s):
            return False
        with TemporaryDirectory() as folder:
            write_index(fetched.rows, folder)
            records = StationRecords.open(folder, self._code, self._channels, self._settings)
            write_day(one_day(records, day, spectra), self._path(day))
        return True

    def fetch(self, ready: Path, needed: Collection[str]) -> Fetched:
        """Put each day's spectra into `ready`, and return the records of the days that have none.

        The files in `needed` hold earthquakes, and stay.
        """
        rows, missing = Fetched([], [])
        ready.mkdir(parents=True, exist_ok=True)
        for day, windows in sorted(self._days.items()):
            if not self._path(day).exists():
                fetched = self._centres.fetch(windows)
                if not self._keep_spectra(day, fetched):
                    rows += fetched.rows
                    missing += fetched.missing
                    continue
                _drop({Path(row[-1]) for row in fetched.rows if row[-1] not in needed}, day)
            shutil.copyfile(self._path(day), ready / f"{np.datetime64(day, 'D')}.nc")
        return Fetched(rows, missing)


def _drop(paths: set[Path], day: int) -> None:
    for folder in {path.parent for path in paths}:
        for start_s, end_s, _, path in entries(folder):
            is_inside = day * DAY_S <= start_s and end_s <= (day + 1) * DAY_S
            if path in paths and is_inside and end_s - start_s > LONGEST_EVENT_S:
                path.unlink(missing_ok=True)
