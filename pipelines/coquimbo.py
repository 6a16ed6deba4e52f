"""One to four relief trucks for Coquimbo and La Serena, planned from population zones.

Run: python pipelines/coquimbo.py [OUT]
"""

import sys
from pathlib import Path

import sqc_geo

out = Path(sys.argv[1] if len(sys.argv) > 1 else "out/coquimbo")
table = sqc_geo.run_study(Path(__file__).with_suffix(".toml"), out)
if (table["status"] == "failed").any():
    sys.exit("\n".join(table["error"].unique()).strip())

columns = ["vehicles", "route_km", "walk_hours", "wait_hours", "coverage_60"]
print(table[columns].round(2).to_string(index=False))
print(f"The maps are in {out / 'comparison.html'}")
