# What CI lays over the region, and the tolerances that its tables must then meet.
settings: {}
checks:
  - {table: comparison.csv, ours: moho_km, reference: planted_moho_km, within: 1.5, rows: 11}
  - {table: comparison.csv, ours: vpvs, reference: planted_vpvs, within: 0.05, rows: 11}
  - {table: comparison_layers.csv, ours: depth_km, reference: planted_depth_km, within: 1.5, rows: 8}
