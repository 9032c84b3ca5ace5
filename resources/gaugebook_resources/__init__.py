"""Templates, fonts, icons, reference tables and examples that ship with Gaugebook."""

from pathlib import Path

ROOT = Path(__file__).parent
