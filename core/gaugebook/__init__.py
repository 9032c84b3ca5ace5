"""Gaugebook: ASTM D1555, D1250, D4311 and D3505 in decimal arithmetic, with every step shown.

The names in `__all__` are the public interface, and everything else may change. Start reading at
`gaugebook.api`, which defines the public functions.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gaugebook.records.version import __version__

__all__ = [
    "CapacityTable",
    "DensityResult",
    "GaugebookError",
    "InputError",
    "LoadPlan",
    "Notice",
    "Product",
    "Statement",
    "Step",
    "VolumeResult",
    "__version__",
    "asphalt",
    "blend_product",
    "contract_product",
    "draft_pdf",
    "fit_product",
    "plan_load",
    "pycnometer",
    "read_capacity_table",
    "tank_car",
]

if TYPE_CHECKING:
    from gaugebook.api import (
        asphalt,
        blend_product,
        contract_product,
        draft_pdf,
        fit_product,
        plan_load,
        pycnometer,
        read_capacity_table,
        tank_car,
    )
    from gaugebook.gauging.plan import LoadPlan
    from gaugebook.gauging.result import VolumeResult
    from gaugebook.lab.result import DensityResult
    from gaugebook.loads.capacity_table import CapacityTable
    from gaugebook.standards.d1555 import Product
    from gaugebook.values.errors import GaugebookError, InputError
    from gaugebook.values.statement import Notice, Statement, Step
else:

    def __getattr__(name: str) -> object:
        """Import a public name on first use, so that the window starts without loading the rest."""
        if name not in __all__:
            raise AttributeError(f"module 'gaugebook' has no attribute {name!r}")
        # The cheap modules are tried first. `api` defines or imports every other public name.
        modules = (
            import_module(f"gaugebook.{module_name}")
            for module_name in ("values.errors", "values.statement", "api")
        )
        value = next(getattr(module, name) for module in modules if hasattr(module, name))
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
