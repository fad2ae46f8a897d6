# What CI lays over the region, and the tolerances that its tables must then meet.
settings:
  layers: {depth_step_km: 1, vp_step_km_s: 0.2}
  hk: {bootstrap: {draws: 30}}
checks:
  - {table: comparison.csv, ours: moho_km, reference: planted_moho_km, within: 2.5, rows: 8}
  - {table: comparison.csv, ours: mcd_km, reference: planted_mcd_km, within: 2.5, rows: 8}
