"""The targets of this study."""

from crustflow.products import Product, Study, names, paper_figures

FIGURES = paper_figures(
    "The ocean-bottom stations.",
    "Compliance at LT07.",
    "Ps delays at LT07.",
    "The inversions at LT07 and WD54.",
    "Prior and posterior at LT07 and WD54.",
    "Compliance across the array.",
    "Maps of Ps delays.",
    "Maps of the sediment.",
    "Profiles on the shelf, the slope and the plate.",
    "Profiles in each segment.",
    "The effect of sediment on Rayleigh dispersion.",
)
STUDY = Study(
    "Zheng et al. (2024), JGR Solid Earth 129, doi:10.1029/2024JB029862",
    main=("seafloor",),
    products=(
        Product("stations", "Measurements and sediment by station.", ("stations_table.csv",)),
        *FIGURES,
        Product(
            "all",
            "Every table and figure of the Alaska study.",
            includes=("seafloor", "stations", *names(FIGURES)),
        ),
    ),
)
