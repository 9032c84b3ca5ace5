"""The settings, and the short part of them that the first run asks for."""

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QWidget

from gaugebook.jobs.settings_form import FIELDS, read_settings, settings_texts
from gaugebook.ledger import prefixes
from gaugebook.records.settings import COPIES
from gaugebook.storage.data_folder import save_logo
from gaugebook.values.errors import InputError
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.settings.logo import PICTURES, read_logo
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, label, scrolling, strip
from gaugebook_gui.widgets.form import Form

_UNITS = {"tolerance": "%", "calibration_days": "days", "timer_minutes": "minutes"}


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, first_run: bool = False) -> None:
        super().__init__(parent, "Welcome to Gaugebook" if first_run else "Settings")
        self.session, self.first_run, self.logo = session, first_run, session.logo
        self.form = form = Form(150)
        self._prefix = session.read(prefixes.prefix_of) or ""
        self._picture = QLabel()
        form.heading("Who issues the tickets?" if first_run else "Issuer and station")
        if first_run:
            form.note("This heads each ticket. You can change it later, under Edit > Settings.")
        form.add(FIELDS["issuer"])
        form.add(FIELDS["address"])
        if not first_run:
            self._logo_row()
        form.add(prefixes.PREFIX_FIELD)
        form.tell("prefix", "Ticket numbers start with it. Give each computer its own.")
        form.add(FIELDS["units"])
        form.add(FIELDS["paper"])
        if not first_run:
            self._the_rest()
        form.put(settings_texts(session.settings, session.decimal_mark) | {"prefix": self._prefix})
        if first_run:
            form.put(
                {"paper": "letter" if self.locale().name()[-2:] in ("US", "CA", "C") else "a4"}
            )
        form.edited.connect(lambda: form.show_units(_UNITS, session.decimal_mark))
        form.show_units(_UNITS, session.decimal_mark)
        save = button("&Start" if first_run else "&Save", self.save, "primary")
        form.finished.connect(save.setFocus)
        leave = button("Skip" if first_run else "Cancel", self.reject)
        self.lay_out(scrolling(form), None, save, leave, size=(560, 380 if first_run else 830))
        form.focus("issuer")

    def _logo_row(self) -> None:
        title = label("Logo")
        title.setFixedWidth(150)
        self._picture.setFixedHeight(36)
        choose, remove = button("Choose…", self.choose_logo), button("Remove", self._show_logo)
        self.form.place(strip(title, self._picture, None, choose, remove))
        self._show_logo(self.logo)

    def _the_rest(self) -> None:
        for title, names in (
            (
                "Numbers",
                (
                    "decimal_mark",
                    "day_order",
                    "decimals",
                    "ties",
                    "factor_decimals",
                    "tolerance",
                    "small_density",
                ),
            ),
            ("Laboratory", ("basis", "calibration_days", "timer_minutes", "approved_only")),
            ("Window and printing", ("theme", *COPIES)),
        ):
            self.form.heading(title)
            for name in names:
                self.form.add(FIELDS[name])

    def choose_logo(self) -> None:
        self._show_logo(read_logo(messages.open_path(self, "Choose a logo", PICTURES)))

    def _show_logo(self, logo: bytes = b"") -> None:
        self.logo, picture = logo, QPixmap()
        if logo and picture.loadFromData(logo):
            fit, smooth = (
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            self._picture.setPixmap(picture.scaled(140, 34, fit, smooth))
        else:
            self._picture.setText("None")

    def save(self) -> None:
        submit(self.form, self.session.decimal_mark, self._store)
        self.accept()

    def _store(self) -> None:
        texts = {name: self.form.value(name) for name in self.form.rows}
        settings = read_settings(self.session.settings, texts, self.session.decimal_mark)
        # Saving confirms a prefix that stands in for a lost one, but not a move or a copy.
        if texts["prefix"] != self._prefix or self.session.alerts.get("prefix"):
            self._set_prefix(texts["prefix"])
        if self.logo != self.session.logo:
            save_logo(self.session.home, self.logo)
        self.session.save_settings(replace(settings, set_up=True))

    def _set_prefix(self, prefix: str) -> None:
        try:
            prefixes.set_prefix(self.session.ledger, prefix)
        except InputError as error:
            if error.problems[0].ask != prefixes.RECLAIM:
                raise
            text = f"{error} Take it over only if that computer will never issue a ticket again."
            messages.confirm(self, text, "Take it over")
            prefixes.set_prefix(self.session.ledger, prefix, reclaim=True)
        self.session.review_station()

    def reject(self) -> None:
        super().reject()
        if self.first_run:
            skipped = replace(self.session.settings, set_up=True)
            messages.attempt(self, lambda: self.session.save_settings(skipped))
