"""All the regions of one working directory."""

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

    def require(self, names: Iterable[str]) -> None:
        """Raise an InputError unless each of these regions is valid and has its inputs."""
        for name in names:
            if name not in self.files:
                raise InputError(f"There is no region {name}. {did_you_mean(name, self.files)}")
            if name in self.mistakes:
                raise InputError(self.mistakes[name])
            check_inputs(self.regions[name], self.origin(name))

    def origin(self, name: str) -> str:
        """The file that messages about a region name."""
        return str(self.files[name][0])
