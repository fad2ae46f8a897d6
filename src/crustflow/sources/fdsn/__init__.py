"""Events, metadata and waveforms from FDSN data centres. Start from `centres.DataCentres`."""
