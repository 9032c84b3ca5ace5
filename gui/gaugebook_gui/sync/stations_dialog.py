"""How sync stands, and the stations: which are trusted, and which wait."""

from PySide6.QtWidgets import QAbstractItemView, QPlainTextEdit, QWidget

from gaugebook.records.signing import Signer
from gaugebook.sync import config, stations
from gaugebook.sync.stations import OWN, Station
from gaugebook.values.errors import GaugebookError
from gaugebook.values.fields import Field
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.sync.remote_dialog import PlaceDialog
from gaugebook_gui.sync.status import Watch
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, label, row, scrolling
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.tables import ListView

_COLUMNS = (
    *(
        ("Station", 110, False),
        ("Key's fingerprint", 235, False),
        ("Computer or issuer", 165, False),
    ),
    *(("Standing", 200, False), ("Records not taken", 120, True)),
)
_MOST_NAMED = 200
_SET_ASIDE = (
    "Set aside. Any station that has these records sends them again. Delete a file that stays here."
)


def _cells(station: Station) -> tuple[str, ...]:
    standing = station.standing[0].upper() + station.standing[1:]
    waiting = f"{station.waiting:,}" if station.waiting else ""
    return station.signer.prefix, station.signer.fingerprint, station.name, standing, waiting


def open_site(window: QWidget, session: AppSession, watch: Watch) -> None:
    """The first time, it starts by asking for the place."""
    watch.follow_choice()
    if watch.address is None:
        PlaceDialog(window, session, None).require()
        watch.follow_choice()
    SiteDialog(window, session, watch).run()


class SiteDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, watch: Watch) -> None:
        super().__init__(parent, "Sync with the site")
        self.session, self.watch = session, watch
        self.place, self.state = label(wrap=True), label(role="muted", wrap=True)
        self.error = label(role="problem", wrap=True)
        self.list = ListView("Stations", _COLUMNS, _cells)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.faded = lambda station: station.state == "distrusted"
        self.aside_title, self.aside = label(_SET_ASIDE, "problem", wrap=True), QPlainTextEdit()
        self.aside.setReadOnly(True)
        self.aside.setAccessibleName("Files set aside")
        self.aside.setFixedHeight(76)
        self.trust_button = button("&Trust…", self.trust, "primary")
        self.distrust_button = button("&Distrust…", self.distrust)
        self.now = button("Sync &now", self.sync_now)
        self.stop = button("St&op syncing", self.leave)
        top = row(self.place, self.now, button("&Change…", self.change), self.stop)
        top.setStretch(0, 1)
        advice = (
            "Records are taken only from stations that you trust. Each must trust this one too."
        )
        body = column(
            *(label("Meeting place", "heading"), top, self.state, self.error),
            *(label("Stations", "heading"), label(advice, "muted", wrap=True), self.list),
            *(self.aside_title, self.aside),
            margin=14,
            spacing=6,
        )
        close = button("Close", self.reject)
        self.lay_out(body, self.trust_button, self.distrust_button, None, close, size=(900, 520))
        self.list.picked.connect(self._enable)
        self.list.activated.connect(self.trust_button.click)
        watch.changed.connect(self.refresh)
        watch.told.connect(self.state.setText)
        self.refresh()
        self.list.setFocus()

    def refresh(self) -> None:
        background = self.watch.background
        outcome = background.outcome if background else None
        self.place.setText(str(self.watch.address or "None is chosen."))
        self.state.setText(self.watch.words.text() if background else "")
        self.error.setText(outcome.error if outcome else "")
        self.error.setVisible(bool(self.error.text()))
        aside = "\n".join(outcome.set_aside[:_MOST_NAMED]) if outcome else ""
        if aside != self.aside.toPlainText():
            self.aside.setPlainText(aside)
        for part in (self.aside_title, self.aside):
            part.setVisible(bool(aside))
        for action in (self.now, self.stop):
            action.setEnabled(background is not None)
        try:
            found = stations.listed(self.session.ledger)
        except GaugebookError as error:
            self.error.setText(str(error))
            self.error.show()
            found = []
        if found != self.list.items:
            waiting = (y for y, each in enumerate(found) if each.state == "waiting")
            chosen = {(each.signer, each.state) for each in self.list.chosen()}
            self.list.refill(
                found, lambda each: (each.signer, each.state) in chosen, next(waiting, None)
            )

    def _others(self) -> list[Station]:
        return [each for each in self.list.chosen() if each.state != OWN]

    def _enable(self) -> None:
        self.trust_button.setEnabled(any(each.state != "trusted" for each in self._others()))
        self.distrust_button.setEnabled(len(self._others()) == 1)

    def sync_now(self) -> None:
        if self.watch.background:
            self.watch.background.hurry(thorough=True)

    def change(self) -> None:
        PlaceDialog(self, self.session, self.watch.address).require()
        self.watch.follow_choice(anew=True)

    def leave(self) -> None:
        text = "Stop syncing? This station keeps every record that it has, and whom it trusts."
        messages.confirm(self, text, "Stop syncing")
        config.leave(self.session.home)
        self.watch.follow_choice()

    def trust(self) -> None:
        chosen = [each for each in self._others() if each.state != "trusted"]
        signers = [each.signer for each in chosen]
        lines = [
            "Compare each fingerprint with Help > About on that computer. A trusted station can "
            "add and void tickets and change cars and products, and none of it can be taken out.",
            "",
            *(f"{each.prefix}   {each.fingerprint}" for each in signers),
        ]
        lines += stations.prefix_warnings(self.session.ledger, signers)
        for each in (each for each in chosen if each.state == "distrusted"):
            lines.append(
                f"Warning: you distrusted {each.signer.prefix}. All its records will come in."
            )
        messages.confirm(self, "\n".join(lines), "Trust")
        stations.trust(self.session.ledger, signers)
        self._decided()

    def distrust(self) -> None:
        DistrustDialog(self, self.session, self._others()[0].signer).require()
        self._decided()

    def _decided(self) -> None:
        self.session.ledger_changed.emit()  # It starts a round, and lists show their flags anew.
        self.refresh()


class DistrustDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, signer: Signer) -> None:
        super().__init__(parent, f"Distrust {signer.prefix}")
        self.session, self.signer, self.form, self.told = session, signer, Form(90), ""
        self.form.heading(f"Distrust {signer}")
        self.form.note(
            "Name the first ticket that is in doubt. That one and all that follow are flagged or "
            "kept out, and the records before it are taken as sound. If you name none, what this "
            "ledger holds now stays sound, and nothing more comes in."
        )
        self.form.add(Field("since", "From ticket", "text", high=40))
        go = button("&Distrust it", self.distrust, "primary")
        self.form.finished.connect(go.setFocus)
        cancel = button("Cancel", self.reject)
        self.lay_out(scrolling(self.form), None, go, cancel, size=(560, 240))
        self.form.focus("since")

    def distrust(self) -> None:
        since = self.form.value("since")

        def job() -> None:
            self.told = self.session.work(
                self, "Distrusting", lambda book, _: stations.distrust(book, self.signer, since)
            )

        submit(self.form, self.session.decimal_mark, job)
        messages.inform(self, self.told)
        self.accept()
