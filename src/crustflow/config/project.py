"""All the regions of one working directory, and which of them a run is about."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from crustflow.config.checks import check_inputs
from crustflow.config.load import RunSettings, load_region, region_files, validate
from crustflow.config.region import Region
from crustflow.runtime.errors import InputError, did_you_mean


class Project:
    """Loads every region. A mistake in one stops only the runs that ask for it."""

    def __init__(self, config: Mapping[str, Any], directory: Path = Path()) -> None:
        run = validate(RunSettings, config, "--config")
        self.files = region_files(directory)
        self.regions: dict[str, Region] = {}
        self.mistakes: dict[str, str] = {}
        for name in run.regions.keys() - self.files.keys():
            raise InputError(
                f"--config: there is no region {name}. {did_you_mean(name, self.files)}"
            )
        for name in self.files:
            try:
                self.regions[name] = load_region(name, directory, run)
            except InputError as error:
                self.mistakes[name] = str(error)

    def wanted_by(self, targets: Iterable[str]) -> list[str]:
        """The regions that some targets or files belong to."""
        wanted = []
        for target in map(str, targets):
            in_results = re.search(r"(?:^|/)results/([^/]+)/", target)
            wanted += [
                name
                for name in self.files
                if re.fullmatch(rf"{re.escape(name)}_\w+", target)
                or (in_results and in_results.group(1) == name)
            ]
        return list(dict.fromkeys(wanted))

    def require(self, names: Iterable[str]) -> None:
        """Raise an InputError unless each of these regions is valid and has its inputs."""
        for name in names:
            if name in self.mistakes:
                raise InputError(self.mistakes[name])
            check_inputs(self.regions[name], str(self.files[name][0]))

    def settings(self, name: str, section: str, *keys: str) -> Any:
        """One section of a region as plain values: all of it, or only some keys."""
        wanted: Any = {section: set(keys) if keys else True}
        return self.regions[name].model_dump(mode="json", include=wanted)[section]
