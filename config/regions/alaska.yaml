# Zheng, Sheehan, Liu, Wu and Ritzwoller (2024), JGR Solid Earth 129, e2024JB029862.
# A value marked "ours" is not given in the paper. docs/studies/alaska.md explains each.
title: Alaska Peninsula seafloor
study: alaska

data:
  source: synthetic
  stations: resource:stations/alaska.csv
  provider: EARTHSCOPE
  start: 2018-05-11
  end: 2019-09-12

seafloor:
  spectra:
    sample_rate_hz: 5
    window_s: 7200
    overlap: 0.3
    qc_band_hz: [0.004, 2]
    deviations: 1.5
    significance: 0.05
    min_windows: 8 # ours
  compliance:
    deviations: 2 # ours: the default of OBStools
    lowest_hz: 0.004
    depths_per_wavelength: 2 # ours: the paper allows 0.5 to 2, and its curve for LT07 ends at 2
    coherence: 0.8
    coherent_share: 0.3
    min_days: 15
    error_floor: 0.02 # ours
    gravity: false
  gain: # ours
    magnitude: [6.5, 10]
    band_hz: [0.02, 0.09]
    coherence: 0.9
  ps:
    distance_deg: 10
    magnitude: [3.5, 6.5]
    band_hz: [2, 10]
    min_snr: 10
    deviations: 2
    min_picks: 10
    min_contrast: 2.5 # ours: the paper picks by eye
    error_floor_s: 0.05 # ours
  inversion:
    kappa: 0.1 # ours for the array: it is the authors' value for LT07
    sediment_km: [0.02, 2.8] # ours: the paper centres each range on a reference thickness
    sediment_vp_km_s: [0, 4]
    sediment_vpvs: [1.7, 15]
    density_g_cm3: [2.0, 2.8]
    stations:
      LT07: # from the authors' own settings
        sediment_km: [0.02, 1.5]
        crust_vs_km_s: [[0, 3], [0, 3], [0, 4], [1.5, 4.5]]

twin:
  seafloor:
    models: resource:twins/alaska.csv
