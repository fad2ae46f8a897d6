"""Build every figure of the five studies at a reduced size, and hold the tables to tolerances.

Each YAML file here gives one region's reduced `settings` and its `checks`. Run it as
``python tests/ci/check.py FOLDER``; the figures and reports end up in FOLDER/results.
"""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import yaml

HERE = Path(__file__).resolve().parent


def main(folder):
    plans = {path.stem: yaml.safe_load(path.read_text()) for path in sorted(HERE.glob("*.yaml"))}
    folder.mkdir(parents=True, exist_ok=True)
    reduced = folder / "reduced.yaml"
    reduced.write_text(
        yaml.safe_dump({"regions": {name: plan["settings"] for name, plan in plans.items()}})
    )
    command = [sys.executable, "-m", "snakemake", "figures", *(f"{name}_report" for name in plans)]
    command += ["--snakefile", HERE.parents[1] / "Snakefile", "--directory", folder]
    subprocess.run(
        [*command, "--configfile", reduced, "--cores", "all", "--quiet", "rules"], check=True
    )

    failures = 0
    for name, plan in plans.items():
        for check in plan["checks"]:
            table = pd.read_csv(folder / "results" / name / "synthetic" / check["table"])
            close = (
                (table[check["ours"]] - table[check["reference"]]).abs() <= check["within"]
            ).sum()
            failures += close < check["rows"]
            print(
                f"{'ok' if close >= check['rows'] else 'FAILED':6} {name} {check['table']}: "
                f"{check['ours']} is within {check['within']} of {check['reference']} in {close} "
                f"rows; {check['rows']} must be"
            )
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
