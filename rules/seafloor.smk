# Seafloor.
