"""The layered search, with every default, on other people's receiver functions."""

from crustflow.formats.tables import read_table
from workflows import snakemake, write_region

# Ma and Lowry (2017) and EARS for H55A; joint96 for Seoul.
KNOWN = {"ears": ("ears/TA.H55A/*", 38, 41), "seoul": ("seoul/rf/*", 28, 30)}


def test_the_moho_is_within_3_km_of_the_known_depths(data, tmp_path):
    for name, (files, _, _) in KNOWN.items():
        region = {"data": {"source": "local", "receiver_functions": str(data / files)}}
        write_region(tmp_path, name, region)
    snakemake(tmp_path, "results/ears/local/layers.csv", "seoul_layers")
    for name, (_, low, high) in KNOWN.items():
        row = read_table(tmp_path / f"results/{name}/local/layers.csv").iloc[0]
        assert low - 3 <= row["moho_km"] <= high + 3 and row["n_models"] > 100_000
    assert (tmp_path / "results/seoul/local/figures/layers/SNU.png").exists()
