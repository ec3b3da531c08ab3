"""Make a supplement's tables again from its saved analysis, in the folder "remade".

Unpack the supplement, install the release of madnmf-widgets that its README names, and run:

    python make_tables.py
"""

from pathlib import Path
from zipfile import ZipFile

from madnmf_widgets import load, save

if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    analysis, remade = next(here.glob("*.madnmf")), here / "remade"
    remade.mkdir(exist_ok=True)

    (bundle,) = save(load(analysis), remade / f"{analysis.stem}.zip")
    with ZipFile(bundle) as archive:
        tables = [name for name in archive.namelist() if name.endswith(".csv")]
        archive.extractall(remade, tables)
    bundle.unlink()

    for name in tables:
        old, new = here / name, remade / name
        same = old.exists() and old.read_bytes() == new.read_bytes()
        print(f"{name}: {'identical' if same else 'made again, but not identical'}")
