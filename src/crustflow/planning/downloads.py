"""What a run knows of the windows that earlier downloads missed. Loading this loads ObsPy."""

from pathlib import Path

from crustflow.config.region import Region
from crustflow.sources.fdsn.missing import ATTEMPT, missing_from_region, read_missing, summary
from crustflow.sources.fdsn.providers import Credentials, network_providers, read_credentials


def next_attempt(region: Region, folder: Path) -> int:
    """The number of the attempt that filled `folder`, or the next if there is more to ask for."""
    if not (folder / ATTEMPT).exists():
        return 0
    missing, providers = read_missing(folder), network_providers(region.data)
    lacking = {providers.get(network, providers.get("*")) for network in missing["network"]}
    has_login = any(read_credentials(one) != Credentials() for one in lacking if one)
    is_due = region.download.retry_missing and (missing["asked"].any() or has_login)
    return int((folder / ATTEMPT).read_text(encoding="utf-8")) + bool(is_due)


def missing_notice(name: str, region: Region, results: Path) -> list[str]:
    """What a run says, as it ends, of the windows that the region's results lack."""
    missing = missing_from_region(results)
    if missing.empty:
        return []
    files = ", ".join(str(results / file) for file in missing["file"].unique())
    again = region.download.retry_missing and missing["asked"].any()
    return [
        f"INCOMPLETE download for {name}: its results lack these records.\n{summary(missing)}\n"
        f"Each window is listed in {files}."
        + " The next run asks again, unless download.retry_missing is false."
        * bool(again)
    ]
