# Thirteen recorded teleseisms at CX.PB01 in northern Chile (IPOC network, GFZ and CNRS-INSU),
# which ship inside the rf package. Try `snakemake --cores 2 chile_hk`; it needs no network.
title: CX.PB01, northern Chile
data:
  source: local
  waveforms: package:rf/example/example_data.mseed
  stations: package:rf/example/example_inventory.xml
  events: package:rf/example/example_events.xml
records:
  sample_rate_hz: 10
hk:
  vp_km_s: 6.3
