# Janiszewski, Abers, Shillington and Calkins (2013), Geochem. Geophys. Geosyst. 14, 2977-2992.
# A value marked "ours" is not given in the paper. docs/studies/aleutian.md explains each.
title: Aleutian arc
study: aleutian
sites:
  Attu: [ATTU, ATTUB]

data:
  source: synthetic
  stations: resource:stations/aleutian.csv
  provider: EARTHSCOPE
  start: 2000-01-01
  end: 2009-01-01

selection:
  centre: [54.1, -165.8]
  distance_deg: [25, 90]
  magnitude: [6, 7] # ours: the paper says 5 to 7, but its count of about 700 events fits 6 to 7

deconvolution:
  method: waterlevel
  water_level: 0.01 # ours
  gaussian_a: 2 # ours: halves the amplitude near the 0.5 Hz of Figure 3

stack:
  vp_km_s: 6.8
  back_azimuth_deg: [[60, 140], [140, 215], [215, 300], [300, 60]] # ours

# The paper gives each Vp and says which phases have no weight. The other weights, the
# back-azimuth ranges, and the centre of the allowed depths (printed only for AKUT) are ours.
hk:
  vp_km_s: 6.8
  weights: [1, 0.5, 0.5]
  stations:
    ATTU: {weights: [1, 0.5, 0]}
    ATTUB: {weights: [1, 0.5, 0]}
    SMY: {back_azimuth_deg: [[60, 300]]}
    ADK: {back_azimuth_deg: [[60, 300]]}
    ATKA:
      vp_km_s: 6.9
      weights: [1, 0.5, 0]
      back_azimuth_deg: [[60, 300]]
      constrained: {depth_km: [31, 39], weights: [1, 0, 0]}
    NIKO:
      weights: [1, 0, 0.5]
      back_azimuth_deg: [[60, 300]]
      constrained: {depth_km: [32.5, 37.5], weights: [0, 0, 1]}
    NIKH:
      constrained: {depth_km: [32.5, 37.5]}
    UNV:
      vp_km_s: 7.1
      back_azimuth_deg: [[60, 300]]
      constrained: {depth_km: [32.5, 37.5], weights: [1, 0, 0]}
    AKRB:
      vp_km_s: 6.7
      back_azimuth_deg: [[120, 75]]
      constrained: {depth_km: [32.5, 37.5]}
    AKGG:
      vp_km_s: 6.7
      constrained: {depth_km: [32.5, 37.5]}
    AKUT:
      vp_km_s: 6.7
      weights: [1, 1, 1] # from the caption of Figure 3
      back_azimuth_deg: [[260, 220]]
      constrained: {depth_km: [32.5, 37.5]}
    FALS:
      vp_km_s: 6.9
      back_azimuth_deg: [[60, 300]]
      constrained: {depth_km: [31, 39]}

mid_crust:
  vp_km_s: 6.5
  stations:
    NIKH: {vp_km_s: 6.3}

prediction:
  slab_depth_km: [65, 95]

# At each Akutan station: the range in which the paper sees the magma body, then the rest.
slow_layer:
  stations:
    AKRB: {back_azimuth_deg: [[80, 115], [115, 80]]} # ours: the paper's 90 to 105, widened
    AKGG: {back_azimuth_deg: [[90, 270], [270, 90]]}
    AKUT: {back_azimuth_deg: [[220, 260], [260, 220]]}

summary:
  groups:
    without Attu: [SMY, ADK, ATKA, NIKO, NIKH, UNV, AKRB, AKGG, AKUT, FALS, SDPT]
    west: [ATTU, ATTUB, SMY, ADK, ATKA, NIKO, NIKH, UNV, AKRB, AKGG, AKUT]
    east: [FALS, SDPT]

twin:
  models: resource:twins/aleutian.csv
  events: 120
  back_azimuth_deg: [[70, 110], [170, 250]]

jobs:
  stations_per_job: 4
