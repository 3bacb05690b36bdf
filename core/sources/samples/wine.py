"""Forina et al.'s chemical analysis of 178 Italian wines, from the copy in scikit-learn."""

from pathlib import Path

from ...libraries import load_sklearn

# The rest need only their underscores taken out.
READABLE_NAMES = {
    "alcalinity_of_ash": "alkalinity_of_ash",
    "color_intensity": "colour_intensity",
    "flavanoids": "flavonoids",
    "nonflavanoid_phenols": "non-flavonoid_phenols",
    "od280/od315_of_diluted_wines": "UV_absorbance_ratio",
}


def write_wine(file: Path) -> None:
    """A CSV file with a name, 13 measurements and the cultivar."""
    load_sklearn()
    from sklearn.datasets import load_wine

    measures, cultivars = load_wine(return_X_y=True, as_frame=True)
    table = measures.rename(columns=_heading)
    table.insert(0, "name", [f"Wine {number}" for number in range(1, len(table) + 1)])
    table["cultivar"] = [f"Cultivar {'ABC'[cultivar]}" for cultivar in cultivars]
    table.to_csv(file, index=False)


def _heading(name: str) -> str:
    name = READABLE_NAMES.get(name, name)
    return name[0].upper() + name[1:].replace("_", " ")
