# What CI lays over the region, and the tolerances that its tables must then meet.
settings:
  relocation: {scan_events: 16, tracing: {eikonal_km: 5}}
  twin: {relocation: {events: 200}}
checks:
  - {table: comparison.csv, ours: depth_km, reference: published_depth_km, within: 3.5, rows: 14}
  - {table: comparison.csv, ours: latitude, reference: published_latitude, within: 0.04, rows: 14}
  - {table: comparison.csv, ours: longitude, reference: published_longitude, within: 0.07, rows: 14}
  - {table: relocation/recovery.csv, ours: dip_deg, reference: planted_dip_deg, within: 3, rows: 3}
