"""`crustflow init`, `check`, `targets` and `run`: the workflow, from any folder."""

import argparse
import logging
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from crustflow import __version__
from crustflow.config.load import REGION_NAME, load_region, region_files
from crustflow.runtime.errors import InputError, did_you_mean
from crustflow.runtime.paths import workflow_root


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


def targets(region: str | None) -> None:
    """Print what can be built: for every region, and then for each study's own."""
    names = [region] if region else list(region_files())
    if region and region not in region_files():
        raise InputError(f"There is no region {region}. {did_you_mean(region, region_files())}")
    if region:
        load_region(region)  # Raises if it has a mistake.
    listing = subprocess.run(_snakemake("--list-target-rules"), capture_output=True, text=True)
    if listing.returncode:
        raise InputError(listing.stderr.strip().removeprefix("crustflow: "))
    found = dict(re.findall(r"^(\w+) \((.*)\)$", listing.stdout, re.MULTILINE))
    offered = {
        name: {
            rule.partition("_")[2]: text
            for rule, text in found.items()
            if rule.startswith(f"{name}_") and text.startswith("Target: ")
        }
        for name in names
    }
    valid = [own for own in offered.values() if own]
    general = (
        {}
        if region
        else {
            key: text
            for key, text in valid[0].items()
            if all(own.get(key) == text for own in valid)
        }
    )
    rows = [(f"<region>_{product}", text) for product, text in general.items()]
    for name, own in offered.items():
        rows += [
            (f"{name}_{product}", text) for product, text in own.items() if product not in general
        ]
    if not region:
        print(
            "Regions:",
            ", ".join(name if own else f"{name} (has a mistake)" for name, own in offered.items()),
            end="\n\n",
        )
        rows.append(("figures", found["figures"]))
    width = max(len(rule) for rule, _ in rows)
    for rule, text in rows:
        print(f"{rule:{width}}  {text.removeprefix('Target: ')}")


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
