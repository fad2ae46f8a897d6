# crustflow run TARGET --profile slurm. It needs snakemake-executor-plugin-slurm.
# Copy this folder to add your site's slurm_account and slurm_partition to default-resources.
executor: slurm
jobs: 50
latency-wait: 60
default-resources:
  runtime: 120
# A station-day at 100 Hz takes about 3 s, so 68 stations for 16 months take 7 hours on 4 threads.
set-resources:
  seafloor_spectra:
    runtime: 1440
# Steps that take seconds queue together: once for each batch, and once for the region.
groups:
  list_records: summary
  search_hk: summary
  average_hk: summary
  plot_hk: summary
  twin_waveforms: batch
  prepare_records: batch
  estimate_orientation: batch
  deconvolve: batch
  judge_traces: batch
