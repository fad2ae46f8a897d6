# Hauksson (1985), Structure of the Benioff zone beneath the Shumagin Islands, Alaska, JGR.
# A value marked "ours" is not given in the paper. docs/studies/shumagin.md explains each.
title: Shumagin Islands, Alaska
study: shumagin

data:
  source: synthetic
  stations: resource:stations/shumagin.csv # ours: the paper prints no positions
  event_provider: ISC # ours
  start: 1982-01-01
  end: 1983-01-01

relocation:
  velocity_model: resource:published/hauksson1985_layers.csv
  vpvs: 1.73
  s_weight: 0.5
  slab: # S6
    surface: resource:published/hauksson1985_contours.csv
    offsets_km: [60, 60]
    azimuth_deg: 330
    contrast: 0.07
  tracing:
    method: rays
    smoothing_km: 4
    fan_deg: 5 # ours: the paper says 3 to 10
  min_depth_km: 50
  iterations: 1
  grid:
    depth_km: [60, 300]
    points: [6, 6] # ours: the paper gives only their number, 36
    inside_km: 20
  models:
    S2: {offsets_km: [20, 60]}
    S3: {offsets_km: [30, 60]}
    S4: {offsets_km: [40, 60]}
    S5: {offsets_km: [50, 60]}
    S6: {offsets_km: [60, 60]}
    S8: {offsets_km: [80, 60]}
    FS6: # ours: S4 down to the bend, which the paper describes but does not tabulate
      offsets_km: [40, 60]
      constant_dip: {below_km: 80, dip_deg: 45}
  scan_events: 48 # ours: the paper has 12
  dip_depth_km: [80, 300]

twin:
  relocation:
    model: S5 # ours: inside the scan's range, and not the slab that corrects the catalogue
    events: 550
