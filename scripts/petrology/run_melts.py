"""Fractional crystallisation with MELTS: run_melts.py REQUEST.json PATH.csv.

This runs in the environment of envs/melts.sh, which has no crustflow.
"""

import json
import sys
from pathlib import Path

from thermoengine import magmaforge

request = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
system = magmaforge.System(
    comp=request["oxides"],
    T_liquidus=True,
    P_kbar=request["pressure_kbar"],
    logfO2=("QFM", request["qfm_offset"]),
    database="MELTS_v1_0",
)
system.crystallize(
    method="frac", fix_fO2=True, T_step=request["step_c"], melt_frac_cutoff=request["least_liquid"]
)
solids = system.history.get_fractionated_phase_mass_table(index="T_C")
liquid = system.history.get_phase_mass_table(["Liquid"], index="T_C")
path = liquid.join(solids.drop(columns="Liquid", errors="ignore")).round(5)
if "Feldspar" not in path:
    sys.exit("MELTS stopped before plagioclase appeared. Lower least_liquid, or change step_c.")
path.columns = [f"{phase.lower()}_g" for phase in path]
path["note"] = f"MELTS at {request['pressure_kbar']:g} kbar on {Path(request['compositions']).name}"
path.to_csv(sys.argv[2], index_label="temperature_c", float_format="%.8g")
