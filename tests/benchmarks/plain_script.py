"""Files to hk.csv with ObsPy, rf and NumPy, as one would write it: the whole job's peer."""

import sys
from pathlib import Path

import numpy as np
import obspy
import rf

records, stations, events, output = sys.argv[1:]
inventory, catalogue = obspy.read_inventory(stations), obspy.read_events(events)
depth, vpvs, vp = np.arange(10, 60.01, 0.1), np.arange(1.5, 2.201, 0.01)[:, None], 6.5
lines = ["station,n_rf,moho_km,vpvs"]
for network in inventory:
    for station in network:
        own, stack, count = inventory.select(station=station.code), 0, 0
        place = {"latitude": station.latitude, "longitude": station.longitude, "elevation": 0}
        for event in catalogue:
            path = Path(
                records,
                f"{network.code}.{station.code}",
                event.origins[0].time.strftime("%Y%m%dT%H%M%S.mseed"),
            )
            stats = (
                rf.rfstats(station=place, event=event, dist_range=(30, 90))
                if path.exists()
                else None
            )
            if stats is None:
                continue
            stream = rf.RFStream(obspy.read(path)).trim(stats.onset - 25, stats.onset + 90)
            stream.detrend().taper(0.02).remove_sensitivity(own)
            stream.filter("highpass", freq=0.05, corners=2, zerophase=True)
            if stream[0].stats.sampling_rate > 20:
                stream.decimate(2)
            stream.rotate("->ZNE", inventory=own)
            vertical = stream.select(component="Z")[0].data
            if vertical[460:660].std() < 2 * vertical[50:400].std():
                continue
            for trace in stream:
                trace.stats.update(stats)
            stream.rf(
                rotate="NE->RT", deconvolve="iterative", gauss=2.5 / np.pi / np.sqrt(2), itmax=200
            )
            radial, p = stream.select(component="R")[0], stats.slowness / 111.195
            lag = radial.times() - (stats.onset - radial.stats.starttime)
            q_p, q_s = np.sqrt(vp**-2 - p**2), np.sqrt((vpvs / vp) ** 2 - p**2)
            for weight, per_km in ((0.5, q_s - q_p), (0.3, q_s + q_p), (-0.2, 2 * q_s)):
                stack = stack + weight * np.interp(depth * per_km, lag, radial.data)
            count += 1
        row, column = np.unravel_index(np.argmax(stack), stack.shape)
        lines.append(f"{station.code},{count},{depth[column]:.1f},{vpvs[row, 0]:.2f}")
Path(output).write_text("\n".join(lines) + "\n")
