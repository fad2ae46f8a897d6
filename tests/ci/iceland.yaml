# What CI lays over the region, and the tolerances that its tables must then meet.
settings:
  twin: {stations: 8}
  joint: {starts: 3}
  ccp: {spacing_km: 3, depth_step_km: 0.5}
checks:
  - {table: comparison.csv, ours: interfaces, reference: planted_interfaces, within: 0, rows: 6}
  - {table: comparison.csv, ours: discontinuity_a_km, reference: planted_discontinuity_a_km, within: 2, rows: 7}
  - {table: comparison.csv, ours: discontinuity_b_km, reference: planted_discontinuity_b_km, within: 2, rows: 6}
  - {table: ccp_comparison.csv, ours: discontinuity_a_km, reference: planted_discontinuity_a_km, within: 3, rows: 20}
