# What release b456dc5 offers. A later release adds to this file, and nothing leaves it.
targets:
  every region: [boundaries, ccp, hk, joint, layers, orientation, petrology, relocation, report, rf,
    sac, seafloor, sensitivity, slow_layer, twin]
  alaska: [all, figure1, figure10, figure11, figure2, figure3, figure4, figure5, figure6, figure7,
    figure8, figure9, stations]
  aleutian: [all, figure1, figure2, figure3, figure4, figure5, figure6, figure7, figure8, figure9,
    table1, table2]
  antilles: [all, figure1, figure2, figure3, figure4, figure5, layer2a, melt, table1, table2, unconstrained,
    vpvs]
  iceland: [all, figure1, figure10, figure11, figure2, figure3, figure4, figure5, figure6, figure7,
    figure8, figure9]
  shumagin: [all, figure1, figure2, figure3, figure4, figure5, figure6, figure7, figure8, figure9,
    table2]
rules: [average_hk, average_seafloor, benchmark, calibrate_gauges, compare_aleutian_layers, compare_iceland,
  compare_planted_hypocentres, compare_shumagin, compare_twin, copy_iceland_petrology, deconvolve,
  estimate_orientation, export_sac, fdsn_metadata, fdsn_picks, fdsn_waveforms, figures, find_melts,
  fit_dips, fit_slow_layer, import_receiver_functions, invert_joint, invert_seafloor, list_records,
  local_metadata, local_picks, locate_events, map_discontinuities, measure_compliance, model_petrology,
  pick_ps_delays, plan_seafloor_arrivals, plant_models, plot_alaska_array, plot_alaska_dispersion,
  plot_alaska_measurements, plot_alaska_models, plot_aleutian_arc, plot_aleutian_magma, plot_aleutian_sensitivity,
  plot_aleutian_stacks, plot_antilles_fits, plot_antilles_hk, plot_antilles_map, plot_antilles_model,
  plot_antilles_section, plot_boundaries, plot_ccp, plot_hk, plot_iceland_inversion, plot_iceland_methods,
  plot_iceland_network, plot_iceland_profile, plot_joint, plot_layers, plot_relocation, plot_seafloor,
  plot_sensitivity, plot_shumagin_catalogue, plot_shumagin_models, plot_slow_layer, plot_stacks, predict_stacks,
  prepare_records, read_compliance, read_ps_delays, relocate_events, report_orientation, request_melts,
  run_melts, sample_dispersion, scan_slabs, seafloor_fdsn_metadata, seafloor_fdsn_records, seafloor_local,
  seafloor_spectra, seafloor_twin_metadata, seafloor_twin_records, search_hk, search_layers, search_mid_crust,
  search_site_hk, select_pairs, shift_shumagin_hypocentres, stack_ccp, stack_stations, tabulate_alaska,
  tabulate_aleutian_results, tabulate_aleutian_stations, tabulate_antilles_results, tabulate_antilles_stations,
  tabulate_joint, tabulate_shumagin, twin_dispersion, twin_metadata, twin_picks, twin_waveforms, vary_hk,
  vary_layers, write_report]
run keys: [source, regions]
region keys:
  top: [extends, title, study, seed, sites, data, download, selection, records, orientation, qc, deconvolution,
    stack, hk, summary, sensitivity, mid_crust, prediction, slow_layer, layers, joint, ccp, petrology,
    seafloor, relocation, twin, report, jobs]
  data: [source, stations, events, start, end, provider, event_provider, waveforms, receiver_functions,
    rf_headers, dispersion, compliance, ps_delays, picks]
  data.rf_headers: [slowness, gaussian_a, onset, fit_percent, scale]
  download: [window_s, cache, connections, retries, backoff_s, timeout_s]
  selection: [distance_deg, magnitude, centre, channels, locations]
  records: [window_s, least_end_s, sample_rate_hz, highpass_hz, snr_band_hz]
  orientation: [apply, warn_deg, band_hz, min_correlation, min_events]
  qc: [min_snr, min_rf_snr, max_long_period, long_period_s, min_fit_percent, max_amplitude_ratio,
    decisions]
  deconvolution: [method, gaussian_a, window_s, water_level, max_spikes, min_improvement_percent,
    tapers, cutoff_hz]
  stack: [reference_slowness_s_km, vp_km_s, vpvs, back_azimuth_deg, stations]
  hk: [vp_km_s, depth_km, depth_step_km, vpvs, vpvs_step, weights, back_azimuth_deg, errors, bootstrap,
    confidence, min_records, rival_ratio, constrained, stations]
  hk.bootstrap: [draws, vp_spread_km_s, weight_spread, vp_shift_km_s]
  hk.constrained: [depth_km, weights]
  summary: [groups]
  sensitivity: [vp_km_s]
  mid_crust: [vp_km_s, min_depth_km, moho_gap_km, max_moho_km, vpvs, min_t, min_amplitude, stations]
  prediction: [mantle_vp_km_s, mantle_vs_km_s, slab_depth_km]
  slow_layer: [back_azimuth_deg, pulse_window_s, pulse_ratio, fit_window_s, top_km, vp_km_s, min_records,
    stations]
  layers: [window_s, decay_s, slowness_s_km, mcd_km, moho_km, depth_step_km, middle_vp_km_s, lower_vp_km_s,
    vp_step_km_s, middle_vpvs, lower_vpvs, confidence, min_records, upper, fixed_layer, mantle, stations]
  layers.upper: [layers, thickness_km, vpvs, window_s, smoothness, truncation]
  layers.fixed_layer: [thickness_km, vp_km_s, vpvs]
  layers.mantle: [vp_km_s, vs_km_s, density_g_cm3]
  joint: [gaussian_a, window_s, longest_period_s, weights, rf_sigma, min_sigma_km_s, smoothing, layers,
    layer_km, vpvs, vpvs_depth_km, spherical, start_km_s, starts, max_iterations, tolerance, subsets,
    interfaces, acceptance, surfaces]
  joint.subsets: [events, back_azimuth_deg, min_correlation]
  joint.interfaces: [upper_crust_km, depth_km, step_km, min_apart_km, min_jump_km_s]
  joint.acceptance: [min_fit_percent, max_start_spread_km_s, max_subset_difference_km_s, decisions]
  joint.surfaces: [correlation_km, mask_km, sections, refraction]
  ccp: [centre, size_km, spacing_km, depth_km, depth_step_km, max_memory_gb, model, vp_km_s, vpvs,
    gaussian_a, phases, fresnel_radii, smoothing_km, profiles, profile_width_km, pick_km, min_apart_km,
    second_peak, min_weight]
  petrology: [depleted, enriched, alphamelts_celsius, melts, columns, upper_crust_km, vp_km_s, density_kg_m3,
    stretching]
  petrology.melts: [run, compositions, pressure_kbar, step_c, qfm_offset, least_liquid]
  petrology.columns: [crust_km, enriched_share]
  petrology.stretching: [crust_km, rift_width_km, spreading_km]
  seafloor: [spectra, compliance, gain, ps, ps_picks, inversion]
  seafloor.spectra: [sample_rate_hz, units, window_s, overlap, qc_band_hz, deviations, significance,
    min_windows, tilt]
  seafloor.compliance: [deviations, lowest_hz, depths_per_wavelength, coherence, coherent_share, min_days,
    frequencies, error_floor, gravity]
  seafloor.gain: [magnitude, distance_deg, band_hz, coherence, phase_velocity_km_s, known]
  seafloor.ps: [distance_deg, magnitude, band_hz, min_snr, delay_s, min_contrast, deviations, min_picks,
    error_floor_s]
  seafloor.inversion: [use_ps, kappa, depth_km, sediment_km, sediment_vs_km_s, sediment_vp_km_s, sediment_vpvs,
    crust_vs_km_s, density_g_cm3, chains, warmup, draws, target_accept, max_r_hat, min_ess, max_chi,
    stations]
  relocation: [velocity_model, vpvs, s_weight, quality_weights, distance_weighting, residual_weighting,
    station_delays, elevation_delays, pick_error_s, min_picks, slab, tracing, min_depth_km, iterations,
    grid, models, scan_events, dip_depth_km, catalog_radius_deg]
  relocation.distance_weighting: [scale_km, taper]
  relocation.residual_weighting: [scale_s, taper]
  relocation.slab: [surface, contrast, thickness_km, offsets_km, azimuth_deg, constant_dip]
  relocation.slab.constant_dip: [below_km, dip_deg]
  relocation.tracing: [method, smoothing_km, fan_deg, eikonal_km]
  relocation.grid: [depth_km, points, inside_km]
  relocation.models: [surface, contrast, thickness_km, offsets_km, azimuth_deg, constant_dip]
  relocation.models.constant_dip: [below_km, dip_deg]
  twin: [models, relief, network, stations, dispersion_periods_s, dispersion_noise_km_s, events, back_azimuth_deg,
    noise_um_s, local_noise, scattering, bad_records, seafloor, relocation]
  twin.seafloor: [models, stations, days, sample_rate_hz, local_events, distant_events, gravity]
  twin.relocation: [model, events, depth_km, inside_km, noise_s, picked]
  report: [products]
  jobs: [stations_per_job]
functions:
  crustflow.earth.layers:LayeredModel.of: [thickness_km, vp_km_s, vs_km_s, 'density_g_cm3?']
  crustflow.forward.receiver_function:synthetic_rf: [model, slowness_s_km, time_s, gaussian_a]
  crustflow.measure.deconvolution:deconvolve_iterative: [horizontals, vertical, step_s, lags, gaussian_a,
    'max_spikes?', 'min_improvement_percent?']
  crustflow.measure.deconvolution:deconvolve_waterlevel: [horizontals, vertical, step_s, lags, gaussian_a,
    'water_level?']
  crustflow.measure.deconvolution:lag_numbers: [window_s, step_s]
  crustflow.formats.receiver_functions:rf_dataset: [time_s, radial, transverse, traces, attrs]
  crustflow.invert.hk:search_hk: [receiver_functions, settings, 'seed?']
  crustflow.figures.hk:plot_hk: [search, traces]
  crustflow.figures.style:save_figure: [figure, paths, source, 'label?']
  crustflow.formats.products:read_product: [path]
  crustflow.formats.products:write_product: [product, path, source, settings]
  crustflow.formats.tables:read_table: [path]
  crustflow.formats.waveforms:write_index: [rows, folder]
  crustflow.sources.fdsn.centres:DataCentres: [data, download]
  crustflow.sources.fdsn.centres:DataCentres.stations: [channels, 'codes?', 'start?', 'end?']
  crustflow.sources.fdsn.centres:DataCentres.events: ['start?', 'end?', 'magnitude?', 'circle?', 'box?']
  crustflow.sources.fdsn.centres:DataCentres.catalog: ['start?', 'end?', 'magnitude?', 'circle?',
    'box?', 'arrivals?']
  crustflow.sources.fdsn.centres:DataCentres.waveforms: [windows]
  crustflow.forward.compliance:compliance: [model, frequency_hz, water_depth_m]
  crustflow.forward.compliance:compliance_gradient: [model, frequency_hz, water_depth_m]
  crustflow.invert.seafloor:invert_seafloor: [data, settings, random]
  crustflow.invert.seafloor_posterior:SeafloorData: [water_depth_m, frequency_hz, compliance_per_pa,
    sigma_per_pa, 'delay_s?', 'sigma_s?']
  crustflow.cli.main:main: ['arguments?']
classes: ['crustflow.config.hk:HkSettings', 'crustflow.config.data:DataSettings', 'crustflow.config.download:DownloadSettings',
  'crustflow.config.seafloor:StationInversionSettings', 'crustflow.runtime.errors:InputError']
modules:
  crustflow.cli: [check, main]
  crustflow.config: [base, ccp, checks, data, download, hk, joint, layers, load, modelling, orientation,
    petrology, project, receiver_functions, reference, region, relocation, report, seafloor, summary,
    twin, yaml_files]
  crustflow.earth: [directions, geodesy, layers, plane, rocks, slabs]
  crustflow.figures: [boundaries, ccp, discontinuities, hk, hk_results, hypocentres, islands, joint,
    layers, maps, network, orientation, petrology, phases, seafloor_array, seafloor_models, seafloor_records,
    slab_models, slow_layer, stacks, style, survey, traces]
  crustflow.formats: [cells, channels, columns, crystallisation, decisions, dispersion, events, hypoinverse,
    miniseed, models, picks, products, quakeml, receiver_functions, sac, sac_export, sac_receiver_functions,
    seafloor, sheets, slabs, stations, tables, waveforms, xml_files]
  crustflow.forward: [compliance, dispersion, flat_times, p_times, propagator, pulses, ray_fans, rays,
    receiver_function, rf_jacobian, seafloor, slab_delays, stacked_rf, water_column]
  crustflow.invert: [hk, hk_bootstrap, hk_grid, hypocentres, interfaces, joint, joint_station, layer_grid,
    layer_variants, layers, location, mid_crust, model_classes, nuts, relocation, seafloor, seafloor_posterior,
    sensitivity, slow_layer, source_corrections, upper_crust]
  crustflow.measure: [arrivals, ccp, ccp_profiles, compliance, conversions, deconvolution, gauge_gain,
    migration, multitaper, noise_days, noise_spectra, orientation, pooling, ps_delays, quality, ready_made,
    receiver_functions, records, seafloor_records, selection, stacks, subsets, widths, windows]
  crustflow.petrology: [accretion]
  crustflow.report: [citations, page]
  crustflow.runtime: [arrays, dates, errors, fingerprints, logs, paths, progress, seeds, text_files,
    workers]
  crustflow.sources: [bulletins, headers, local, seafloor]
  crustflow.sources.fdsn: [cache, centres, events, providers, records, seafloor, service, stations,
    teleseisms, transport, waveforms, xml_replies]
  crustflow.sources.twin: [dispersion, local_earthquakes, models, seafloor_records, seafloor_survey,
    signals, survey, teleseisms]
  crustflow.summaries: [averages, catalogues, compliance, dips, hk_tables, joint_comparison, joint_tables,
    layer_comparison, layer_tables, layout, records, recovery, seafloor, seafloor_tables, sediment_dispersion,
    shifts, surfaces]
