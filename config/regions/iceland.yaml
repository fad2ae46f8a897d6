# Jenkins, Maclennan, Green, Cottaar, Deuss and White (2018), JGR Solid Earth 123, 5190-5208.
# A value marked "ours" is not given in the paper. docs/studies/iceland.md explains each.
title: Iceland
study: iceland

data:
  source: synthetic
  stations: resource:stations/iceland.csv # ours: the paper lists none
  provider: EARTHSCOPE
  start: 1993-01-01
  end: 2016-10-01
  # Recorded data also need `dispersion`: the maps of Green et al. (2017), or your own.

selection:
  distance_deg: [30, 90]
  magnitude: [6, 8.5]

# Pulses 1, 0.5 and 2 s wide. Ours: a width is taken at half height, so a = 1.665 / width.
deconvolution:
  method: iterative
  gaussian_a: [1.665, 3.33, 0.8325]

qc:
  min_fit_percent: 70
  max_amplitude_ratio: 1 # ours

# The defaults are the paper's weights, starts, iterations, subset sizes and 60 % fit.
joint:
  gaussian_a: 1.665
  layers: 50
  interfaces: {depth_km: [15, 45], min_snr: 0} # the paper has no test against the noise
  vpvs: 1.78 # ours
  surfaces:
    mask_km: 70 # ours
    refraction: resource:published/iceland_refraction.csv
    sections: # ours
      NVZ: [[64.2, -16.7], [66.2, -16.7]]
      NW-SE: [[66.1, -23.3], [64.2, -15.8]]
      SW-NE: [[63.9, -22.0], [65.4, -14.2]]

ccp:
  centre: [65.35, -16.6] # ours: puts the south-west corner near the paper's origin, 64.5 N 18 W
  size_km: [130, 190]
  spacing_km: 1
  depth_km: [0, 60] # ours
  depth_step_km: 0.1
  model: joint
  gaussian_a: [3.33, 0.8325, 0.8325]
  phases: [PpPs, PpSs]
  pick_km: [15, 48] # ours
  profiles:
    NVZ: [[64.55, -16.7], [66.15, -16.7]] # ours

petrology:
  labels: [northern NVZ, central Iceland]

twin:
  models: resource:twins/iceland.csv
  relief: resource:twins/iceland_relief.csv
  network: resource:twins/iceland_network.csv
  stations: 32 # up to 160
  events: 80
  back_azimuth_deg: [[340, 40], [60, 100], [220, 290]]
