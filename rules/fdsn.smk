# Downloads from FDSN data centres.
