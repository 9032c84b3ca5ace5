"""The menu commands for cars, products, grades and factor tables."""

from gaugebook_gui.common.feature_commands import FeatureCommands
from gaugebook_gui.gauging.cars import CarsDialog
from gaugebook_gui.gauging.factor_table import FactorTableDialog
from gaugebook_gui.gauging.grades import GradesDialog
from gaugebook_gui.gauging.products import ProductsDialog


class GaugingCommands(FeatureCommands):
    """Each command opens one dialog."""

    def edit_cars(self) -> None:
        CarsDialog(self.window, self.session, None, self.session.settings.units).run()

    def edit_products(self) -> None:
        ProductsDialog(self.window, self.session).run()

    def edit_grades(self) -> None:
        GradesDialog(self.window, self.session).run()

    def show_factor_table(self) -> None:
        FactorTableDialog(self.window, self.session).run()
