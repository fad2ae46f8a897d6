# A first download: one year at TA.H55A in southern Ontario, from EarthScope and USGS.
# Try `snakemake --cores 2 ontario_moho`. It fetches a few megabytes.
# To compare: Ma and Lowry (2017) give a crust of 38.25 km with Vp/Vs 1.79 here.
title: TA.H55A, Ontario (Ma and Lowry 2017 give 38.25 km and Vp/Vs 1.79)
data:
  source: fdsn
  provider: EARTHSCOPE
  stations: [TA.H55A]
  start: 2013-07-01
  end: 2014-07-01
selection:
  magnitude: [6, 10]
hk:
  vp_km_s: 6.3
