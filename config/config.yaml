# Settings for a whole run. Override them with --config or --configfile; see README.md here.
source: null
regions: {}
