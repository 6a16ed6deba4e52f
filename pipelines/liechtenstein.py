"""How far should a vehicle range in Liechtenstein, and what does a second one buy?

Run: python pipelines/liechtenstein.py [OUT]
"""

import sys
from pathlib import Path

import sqc_geo

out = Path(sys.argv[1] if len(sys.argv) > 1 else "out/liechtenstein")
table = sqc_geo.run_study(Path(__file__).with_suffix(".toml"), out)
if (table["status"] == "failed").any():
    sys.exit("\n".join(table["error"].unique()).strip())

columns = ["scenario", "route_km", "walk_hours", "wait_hours", "coverage_60"]
print(table[columns].round(2).to_string(index=False))
print(f"The maps are in {out / 'comparison.html'}")
