# What CI lays over the region, and the tolerances that its tables must then meet.
settings:
  twin:
    seafloor: {stations: [LT07, WD54], days: 8, local_events: 20, distant_events: 2}
  seafloor:
    compliance: {min_days: 4}
    ps: {min_picks: 5}
    inversion: {chains: 2, warmup: 200, draws: 300, min_ess: 40, max_r_hat: 1.1}
checks:
  - {table: comparison.csv, ours: gain, reference: planted_gain, within: 0.05, rows: 2}
  - {table: comparison.csv, ours: ps_delay_s, reference: planted_ps_delay_s, within: 0.06, rows: 2}
  - {table: comparison.csv, ours: sediment_km, reference: planted_sediment_km, within: 0.1, rows: 1}
