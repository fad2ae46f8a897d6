# Loads and checks the regions, and holds what the rules use to look things up.

import csv
import sys
from collections import namedtuple
from pathlib import Path
from typing import get_args

from crustflow.config.project import Project
from crustflow.config.region import Study
from crustflow.runtime.errors import InputError
from crustflow.runtime.fingerprints import code_fingerprint, files_fingerprint
from crustflow.runtime.workers import usable_cores

ROOT = Path(workflow.basedir)
RESULTS = "results/{region}/{source}"
DEFAULT_TARGET = "aleutian_table2"
Offer = namedtuple("Offer", "product description outputs includes study source")
OFFERS = []
STUDIES = get_args(Study)
# Threads of a job that shares its stations among workers.
WORKERS = min(4, usable_cores())

# Jobs and their workers are the only parallelism. Snakemake would give each library as many
# threads again, which then spin against one another.
shell.prefix(
    "set -euo pipefail; export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 "
    "VECLIB_MAXIMUM_THREADS=1 NUMBA_NUM_THREADS=1; "
)


def stop(message):
    """End the run with a message and no traceback."""
    print(f"crustflow: {message}", file=sys.stderr)
    raise SystemExit(1)


try:
    PROJECT = Project(config)
    # Snakemake shows its targets only once the Snakefile is read, which is too late to check them.
    # A cluster job's own command names none, and its region was checked before it was sent.
    ASKED = sys.argv[1:] if workflow.is_main_process else []
    EXPANDED = [f"{study}_all" for study in STUDIES] if "figures" in ASKED else []
    WANTED = PROJECT.wanted_by([*ASKED, *EXPANDED])
    if workflow.is_main_process and "benchmark" not in ASKED:
        WANTED = WANTED or PROJECT.wanted_by([DEFAULT_TARGET])
    PROJECT.require(WANTED)
except InputError as error:
    stop(error)
REGIONS = PROJECT.regions


wildcard_constraints:
    region="[a-z0-9]+",
    source="fdsn|local|synthetic",
    batch=r"batch\d+",
    station=r"[A-Za-z0-9]+\.[\w-]+",


def regions_where(test):
    """A wildcard constraint that admits the regions whose settings pass `test`."""
    return "|".join(name for name, region in REGIONS.items() if test(region)) or "(?!)"


def of_study(study):
    """A wildcard constraint for the rules that lay out one paper."""
    return regions_where(lambda region: region.study == study)


def settings(section, *keys):
    """A param: one section of the region, or only some keys, so that others rerun nothing."""
    return lambda wildcards: PROJECT.settings(wildcards.region, section, *keys)


def files_named(section, *keys):
    """A param that changes when the files that some settings name do."""

    def fingerprint(wildcards):
        return files_fingerprint(*PROJECT.settings(wildcards.region, section, *keys).values())

    return fingerprint


def library(script):
    """A param that changes when any library module that a script imports does."""
    return lambda wildcards: code_fingerprint(ROOT / "scripts" / f"{script}.py")


def per_worker(mem_mb):
    return lambda wildcards, threads: mem_mb * threads


def resource(name):
    return str(ROOT / "resources" / name)


def if_twin(path):
    """An input that only the synthetic source has."""
    return lambda wildcards: path.format(**wildcards) if wildcards.source == "synthetic" else []


def recorded_geometry(wildcards):
    """The stations and events of a region's own source, for a twin that is made beside it."""
    own = REGIONS[wildcards.region].data.source
    folder = RESULTS.format(region=wildcards.region, source=own)
    names = [] if own == "synthetic" else ["stations", "events"]
    return [f"{folder}/metadata/{name}.csv" for name in names]


def captions_of(region):
    return {product: offered.description for product, offered in offers_of(region).items()}


def figure(name):
    """The two outputs of one figure. The PNG goes into `snakemake --report`."""

    def labels(wildcards):
        own = name.format(**wildcards)
        return {"figure": own, "shows": captions_of(wildcards.region).get(own, own)}

    png, pdf = (f"{RESULTS}/figures/{name}.{suffix}" for suffix in ("png", "pdf"))
    where = {"category": "{region}", "subcategory": "{source}", "labels": labels}
    return [report(png, caption=resource("captions/figure.rst"), **where), pdf]


def selected(wildcards):
    """The outputs of the selection: `stations` with their batches, and the folder `pairs`."""
    return checkpoints.select_pairs.get(region=wildcards.region, source=wildcards.source).output


def selected_stations(wildcards):
    return selected(wildcards).stations


def selected_pairs(wildcards):
    return selected(wildcards).pairs


def batches(wildcards):
    """Each station's batch, by NET.STA."""
    with open(selected_stations(wildcards), newline="", encoding="utf-8") as file:
        return {f"{row['network']}.{row['station']}": row["batch"] for row in csv.DictReader(file)}


def every_batch(pattern):
    """An input: `pattern` for each batch of the region."""
    return lambda wildcards: expand(
        pattern, batch=sorted(set(batches(wildcards).values())), **wildcards
    )


def waveform_index(wildcards):
    """The folder that indexes a batch's raw records, whatever the source."""
    folder = "metadata/waveforms" if wildcards.source == "local" else "waveforms/{batch}"
    return f"{RESULTS}/{folder}".format(**wildcards)


def offer(product, description, *outputs, includes=(), study=None, source=None):
    """Give every region, or each region of one study, the target <region>_<product>.

    `outputs` are paths under the region's results, and `includes` names other products.
    """
    OFFERS.append(Offer(product, description, outputs, includes, study, source))


def offer_figure(number, description, study):
    names = [f"figures/figure{number}.{suffix}" for suffix in ("png", "pdf")]
    offer(f"figure{number}", description, *names, study=study)


def offers_of(region):
    return {one.product: one for one in OFFERS if one.study in (None, REGIONS[region].study)}


def files_of(region, product):
    """The files behind one target."""
    offered = offers_of(region)[product]
    folder = RESULTS.format(region=region, source=offered.source or REGIONS[region].data.source)
    included = [file for other in offered.includes for file in files_of(region, other)]
    return [f"{folder}/{output}" for output in offered.outputs] + included


def announce_twins():
    twins = [
        name
        for name in WANTED
        if REGIONS[name].data.source == "synthetic" or f"{name}_twin" in ASKED
    ]
    if twins:
        logger.warning(
            f"SYNTHETIC run of {', '.join(twins)}: the data are simulated, not "
            "recorded. For recorded data, add --config source=fdsn."
        )
