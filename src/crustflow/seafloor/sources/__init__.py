"""Ocean-bottom records from files, data centres or a twin."""
