"""The targets of this study."""

from crustflow.products import Product, Study, names, paper_figures

FIGURES = paper_figures(
    "Stations and earthquakes.",
    "Rays of the crustal phases, and their receiver function.",
    "Depth conversion as Ps, PpPs and PpSs.",
    "The CCP volume.",
    "Starting, fine and simplified models of one subset.",
    "Models with one interface and with two.",
    "Discontinuities A and B.",
    "Sections through A and B.",
    "CCP stacks along the Northern Volcanic Zone.",
    "Crystallisation paths and the crust that they build.",
    "Crustal thickness.",
)
STUDY = Study(
    "Jenkins et al. (2018), JGR Solid Earth 123, doi:10.1029/2017JB015121",
    main=("rf", "joint"),
    holdings=(
        "most of the paper's stations (HOTSPOT, ICEMELT, the national network) are not confirmed "
        "at any centre, and none serves its group velocities. The shipped stations cover only "
        "Askja and BORG, so the maps of Iceland cannot be rebuilt. See docs/studies/iceland.md."
    ),
    products=(
        *FIGURES,
        Product(
            "all",
            "Every figure and table of the paper.",
            ("comparison.csv",),
            includes=("joint", "ccp", "petrology", *names(FIGURES)),
        ),
    ),
)
