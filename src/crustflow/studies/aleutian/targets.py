"""The targets of this study."""

from crustflow.products import Product, Study, names, paper_figures

FIGURES = paper_figures(
    "The stations, and the earthquakes that gave receiver functions.",
    "Stacks with the Moho's arrivals, and by back-azimuth with the slab window.",
    "The H-kappa search at AKUT.",
    "Moho depth and Vp/Vs along the arc.",
    "Each stack beside the one that its crust predicts.",
    "The results under other velocities, weights and back-azimuths.",
    "The early pulse at Akutan, and where its rays passed.",
    "Four classes of model fitted to the stack at AKGG.",
    "The low-velocity layer under the Akutan stations.",
)
STUDY = Study(
    "Janiszewski et al. (2013), Geochem. Geophys. Geosyst. 14, doi:10.1002/ggge.20211",
    main=("rf", "hk"),
    holdings=(
        "no centre is confirmed to hold the paper's records of network AV (AKRB, AKGG). Without "
        "them those two stations have no result. See docs/studies/aleutian.md."
    ),
    products=(
        Product("table1", "Stations and their numbers of receiver functions.", ("table1.csv",)),
        Product(
            "table2",
            "Moho depth and Vp/Vs along the arc.",
            ("table2.csv",),
            includes=("table1", "hk"),
        ),
        *FIGURES,
        Product(
            "all",
            "Every table and figure of the paper.",
            ("comparison_layers.csv", "piercing_points.csv"),
            includes=("table2", *names(FIGURES)),
        ),
    ),
)
