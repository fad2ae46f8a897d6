"""The targets of this study."""

from crustflow.products import Product, Study, names, paper_figures

FIGURES = paper_figures(
    "Seismicity located in flat layers.",
    "The slab's contours, and the offsets A and B.",
    "Relocations through S2 to S8.",
    "Relocations through S6.",
    "Rms and mislocation against slab model.",
    "Rays and shadow zones in S3 and S4.",
    "The slab FS6.",
    "The grid of source corrections.",
    "Seismicity relocated with the grid.",
)
STUDY = Study(
    "Hauksson (1985), J. Geophys. Res. 90, doi:10.1029/JB090iB01p00635",
    main=("relocation",),
    holdings=(
        "the paper's picks of 1982 are not published, and the ISC probably lacks them: its "
        "registry dates most of these stations from 1987. Expect few events or none. Table 2 "
        "needs no picks. See docs/studies/shumagin.md."
    ),
    products=(
        Product(
            "table2",
            "Fifteen printed hypocentres, relocated through slab S6.",
            ("table2.csv", "comparison.csv"),
        ),
        *FIGURES,
        Product(
            "all",
            "Table 2 and Figures 1 to 9 of Hauksson (1985).",
            includes=("table2", "relocation", *names(FIGURES)),
        ),
    ),
)
