# Ccp.
