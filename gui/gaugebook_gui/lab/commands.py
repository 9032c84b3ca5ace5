"""The menu commands for the lab's registers, control charts and approvals."""

from gaugebook_gui.common.feature_commands import FeatureCommands
from gaugebook_gui.lab.approvals import ApprovalsDialog
from gaugebook_gui.lab.control_charts import ControlChartsDialog
from gaugebook_gui.lab.equipment import EquipmentDialog
from gaugebook_gui.lab.pycnometers import PycnometersDialog
from gaugebook_gui.lab.specifications import SpecificationsDialog


class LabCommands(FeatureCommands):
    """Each command opens one dialog."""

    def edit_pycnometers(self) -> None:
        PycnometersDialog(self.window, self.session).run()

    def edit_equipment(self) -> None:
        EquipmentDialog(self.window, self.session).run()

    def show_approvals(self) -> None:
        ApprovalsDialog(self.window, self.session).run()

    def edit_specifications(self) -> None:
        SpecificationsDialog(self.window, self.session).run()

    def show_control_charts(self) -> None:
        ControlChartsDialog(self.window, self.session).run()
