"""How a download fails. Each message names the address and says why."""

from models.errors import PensionmarkError


class DownloadError(PensionmarkError):
    """The address gave no complete reply. `status` is the HTTP status, if there was one."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status

    @property
    def is_missing(self) -> bool:
        return self.status in (404, 410)


class Unreachable(DownloadError):
    """The fault lies with the host or the way to it, so its other addresses will probably fail too."""


class Disallowed(DownloadError):
    """The host's robots.txt asks programs to keep away from the address."""


class Unusable(DownloadError):
    """The reply came whole, but holds nothing that we can read."""
