import re

from crustflow.runtime import fingerprints
from workflows import ROOT

LAYERS = [
    {"runtime"},
    {"config", "earth"},
    {"formats", "forward", "figures"},
    {"sources"},
    {"teleseisms"},
    {"crust", "seafloor", "relocation", "petrology"},
    {"studies"},
    {"report", "cli"},
]
PACKAGE = ROOT / "src" / "crustflow"


def test_each_package_imports_only_from_layers_below_it():
    level = {package: number for number, layer in enumerate(LAYERS) for package in layer}
    for module in PACKAGE.glob("*/**/*.py"):
        own, text = module.relative_to(PACKAGE).parts[0], module.read_text()
        for other in set(re.findall(r"^\s*from crustflow\.(\w+)", text, re.M)) - {own}:
            assert level[other] < level[own], f"{module} imports {other}"
        assert own == "cli" or not re.search(r"^\s*(from|import) snakemake", text, re.M), module


def test_imports_take_the_one_form_that_reruns_follow():
    for module in [*PACKAGE.rglob("*.py"), *ROOT.glob("scripts/**/*.py")]:
        assert not re.search(r"^\s*(import crustflow|from \.)", module.read_text(), re.M), module


def test_a_scripts_fingerprint_follows_indirect_imports_only(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprints, "PACKAGE", tmp_path)
    (tmp_path / "a").mkdir()
    (tmp_path / "script.py").write_text("from crustflow.a.direct import x")
    (tmp_path / "a/direct.py").write_text("from crustflow.a import (\n    indirect,\n)")

    def after_writing(name, text):
        (tmp_path / "a" / name).write_text(text)
        fingerprints.code_fingerprint.cache_clear()
        return fingerprints.code_fingerprint(tmp_path / "script.py")

    first = after_writing("indirect.py", "x = 1")
    assert after_writing("unrelated.py", "y = 1") == first
    assert after_writing("indirect.py", "x = 2") != first
