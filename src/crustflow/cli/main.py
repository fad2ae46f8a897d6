"""`crustflow init`, `check`, `targets` and `run`: the workflow, from any folder."""

import argparse
import logging
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from crustflow import __version__
from crustflow.config.load import REGION_NAME
from crustflow.config.project import Project
from crustflow.products import PRODUCTS
from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import workflow_root
from crustflow.studies.offers import ALL_STUDIES, products_of, study_of


def _snakemake(*arguments: str) -> list[str]:
    return [
        sys.executable,
        "-m",
        "snakemake",
        *arguments,
        "--snakefile",
        str(workflow_root() / "Snakefile"),
    ]


def init(name: str) -> None:
    """Write a commented region file, and the schema that editors complete it from."""
    if not REGION_NAME.fullmatch(name):
        raise InputError(f"{name!r} cannot name a region. Use lower-case letters and digits.")
    path = Path("config", "regions", f"{name}.yaml")
    if path.exists() or path.with_suffix(".yml").exists():
        raise InputError(f"{path} exists already, and is left as it is.")
    path.parent.mkdir(parents=True, exist_ok=True)
    template = (workflow_root() / "resources" / "templates" / "region.yaml").read_text("utf-8")
    path.write_text(template.replace("NAME", name), encoding="utf-8")
    schema = Path("config", "region.schema.json")
    schema.write_bytes((workflow_root() / schema).read_bytes())
    print(f"Wrote {path}. Name your data in it, then run: crustflow check {name}")


def targets(name: str | None) -> None:
    """Print what can be built: for one region, or for every region and then for each study's."""
    project = Project({})
    if name and name not in project.regions:
        project.require([name])  # Raises: there is no such region, or it has a mistake.
    if name:
        rows = {
            f"{name}_{key}": one.caption for key, one in products_of(project.regions[name]).items()
        }
    else:
        marked = (one + " (has a mistake)" * (one in project.mistakes) for one in project.files)
        print("Regions:", ", ".join(marked), end="\n\n")
        rows = {f"<region>_{one.name}": one.caption for one in PRODUCTS}
        for key, region in project.regions.items():
            rows |= {f"{key}_{one.name}": one.caption for one in study_of(region).products}
        rows["figures"] = ALL_STUDIES
    width = max(map(len, rows))
    for target, caption in rows.items():
        print(f"{target:{width}}  {caption}")


def run(arguments: list[str]) -> None:
    """Become Snakemake on the packaged workflow. `--profile slurm` is the packaged profile."""
    arguments = [
        part
        for one in arguments
        for part in (one.split("=", 1) if one.startswith("--profile=") else [one])
    ]
    if "--profile" in arguments[:-1]:
        place = arguments.index("--profile") + 1
        packaged = workflow_root() / "profiles" / arguments[place]
        if packaged.is_dir() and not Path(arguments[place]).exists():
            arguments[place] = str(packaged)
    elif not any(re.match(r"-[cj]|--(cores|jobs)\b", one) for one in arguments):
        arguments += ["--cores", "all"]
    os.execv(sys.executable, _snakemake(*arguments))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="crustflow", description="Seismograms to crustal structure."
    )
    parser.add_argument("--version", action="version", version=f"crustflow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("init", help="write config/regions/NAME.yaml here").add_argument("name")
    check = commands.add_parser("check", help="say what a run of a region would use")
    check.add_argument("name")
    check.add_argument(
        "--source", choices=["fdsn", "local", "synthetic"], help="in place of data.source"
    )
    commands.add_parser("targets", help="list what can be built").add_argument("region", nargs="?")
    build = commands.add_parser("run", help="build a target here, such as aleutian_table2")
    build.add_argument("arguments", nargs=argparse.REMAINDER, metavar="TARGET [snakemake options]")
    return parser


def main(arguments: Sequence[str] | None = None) -> None:
    """The entry point."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    # Everything after `run` is Snakemake's, even where it comes before the target.
    if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
        return run(words[1:])
    options = _parser().parse_args(words)
    warnings = logging.StreamHandler()
    warnings.setLevel(logging.WARNING)
    logging.basicConfig(format="crustflow: %(message)s", handlers=[warnings])
    try:
        if options.command == "init":
            init(options.name)
        elif options.command == "targets":
            targets(options.region)
        else:
            from crustflow.cli.check import describe_region  # Its imports take seconds.

            for line in describe_region(options.name, options.source):
                print(line)
    except (InputError, OSError) as error:
        raise SystemExit(f"crustflow: {error}") from None
