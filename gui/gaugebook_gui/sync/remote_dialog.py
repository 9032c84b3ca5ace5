"""Choosing the meeting place."""

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit, QWidget

from gaugebook.sync import config
from gaugebook.sync.config import Address
from gaugebook.sync.postgres import Refused, Server
from gaugebook.sync.remote import RemoteError
from gaugebook.values.errors import input_error
from gaugebook.values.fields import Field
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, scrolling
from gaugebook_gui.widgets.form import Form

_PLACE = Field("place", "Meeting place", "text", high=1000)
_PASSWORD = Field("password", "Password", "text", high=1000)
_TLS = Field("tls", "Demand an encrypted connection (TLS)", "flag")


class PlaceDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, present: Address | None) -> None:
        super().__init__(parent, "Sync with the site")
        self.session, self.form = session, Form(100)
        self.form.heading("Where do the site's computers meet?")
        self.form.note(
            "Choose the same shared or synced folder on each computer, or type the postgresql:// "
            "address that you were given. Each keeps its own ledger, and issues with no network."
        )
        self.form.add(_PLACE, side=button("&Folder…", self.browse, "side"))
        self.form.add(_PASSWORD)
        self.form.line("password").setEchoMode(QLineEdit.EchoMode.Password)
        self.form.add(_TLS)
        self.form.put({"place": str(present or "")})
        if isinstance(present, Server) and present.sslmode == "require":
            self.form.put({"place": present.name, "tls": "yes"})
        self.form.edited.connect(self._fit)
        self._fit()
        use = button("&Sync there", self.use, "primary")
        self.form.finished.connect(use.click)
        cancel = button("Cancel", self.reject)
        self.lay_out(scrolling(self.form), None, use, cancel, size=(640, 260))
        self.form.focus("place")

    def _fit(self) -> None:
        for name in ("password", "tls"):
            self.form.set_shown(name, "://" in self.form.value("place"))

    def browse(self) -> None:
        self.form.put({"place": str(messages.folder_path(self, "The site's shared folder"))})
        self._fit()

    def use(self) -> None:
        submit(self.form, self.session.decimal_mark, self._choose)
        self.accept()

    def _choose(self) -> None:
        home, password = self.session.home, self.form.value("password")
        place = config.read_address(self.form.value("place"), home)
        if isinstance(place, Server) and self.form.value("tls") and place.sslmode != "verify-full":
            place = replace(place, sslmode="require")
        try:
            tasks.run(self, "Trying the place", lambda p: config.choose(home, place, password, p))
        except RemoteError as error:
            for_password = isinstance(error, Refused) and error.for_password
            raise input_error("password" if for_password else "place", str(error)) from None
