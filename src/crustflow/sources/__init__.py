"""Where data come from: data centres, local files or a synthetic twin."""
