"""The dashboard for a host that starts one file with `streamlit run`. It applies a class's limits."""

import runpy
import sys
from pathlib import Path

ROOT = Path(__file__).parent
sys.path[:0] = [folder for name in ("engine", "dashboard") if (folder := str(ROOT / name)) not in sys.path]
runpy.run_path(str(ROOT / "dashboard" / "lifagu_dashboard" / "app.py"))
