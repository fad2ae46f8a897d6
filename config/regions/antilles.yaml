# Schlaphorst et al. (2018), R. Soc. Open Sci. 5, 180764.
# A value marked "ours" is not given in the paper. docs/studies/antilles.md explains each.
title: Lesser Antilles arc
study: antilles
sites:
  Saba: [SABA]
  St. Eustatius: [SEUS]
  St. Kitts: [SKI]
  Montserrat: [MBBY, MBFR, MBGB, MBGH, MBLG, MBRY, MBWH, MBBE, MBGA, MBGE, MBHA, MBLY]
  Guadeloupe: [DHS, ABD, CBE, DSD, MAGL, TDBA]
  Dominica: [DLPL]
  Martinique: [FDF, BIM, ILAM, MPOM]
  St. Lucia: [MCLT]
  St. Vincent: [SVB]
  Grenada: [GRGR]

data:
  source: synthetic
  stations: resource:stations/antilles.csv
  # ours. The paper's "MVO" is no FDSN code; the observatory's records carry MV.
  provider: {CU: EARTHSCOPE, G: IPGP, MV: EARTHSCOPE, NA: ORFEUS, TR: EARTHSCOPE, WI: IPGP}
  start: 1996-10-19
  end: 2013-11-14

selection:
  distance_deg: [30, 90]
  magnitude: [5.5, 10]

records:
  snr_band_hz: [0.4, 3]
  sample_rate_hz: 10 # ours

qc:
  min_snr: 8 # ours: stands for the paper's "clear P-phase"

deconvolution:
  method: multitaper
  tapers: 3
  cutoff_hz: 1.5
  gaussian_a: 2.66 # ours: as high a pulse as a squared cosine that ends at 1.5 Hz

hk:
  vp_km_s: 6.5
  weights: [0.6, 0.3, 0.1]
  depth_km: [10, 50] # ours
  vpvs: [1.6, 2.1] # ours
  errors: bootstrap
  bootstrap: {draws: 300, vp_spread_km_s: 0.3, weight_spread: 0.05, vp_shift_km_s: 0.2}

layers:
  window_s: [-10, 30]
  decay_s: 15 # ours
  upper:
    layers: 5
    thickness_km: 1
    window_s: [-5, 15]
    smoothness: 0.1
    truncation: 0.001
    vpvs: 1.8 # ours
  middle_vpvs: 1.85 # ours, within the paper's 1.82 to 1.87
  lower_vpvs: 1.79
  mantle: {vp_km_s: 8.0, vs_km_s: 4.53, density_g_cm3: 3.33}
  fixed_layer: {vp_km_s: 7.11, vpvs: 1.79} # layer 2a, which only antilles_layer2a puts in
  # The grid is ours. It spans every depth and velocity that the paper reports.
  mcd_km: [8, 28]
  moho_km: [20, 48]
  middle_vp_km_s: [5.6, 7.3]
  lower_vp_km_s: [6.4, 7.7]

twin:
  models: resource:twins/antilles.csv
  events: 100
  noise_um_s: 1 # twice the default: small islands are loud
  local_noise: 0.15
