"""US public pension and retiree-health debt at market value, for notebooks: names in, Polars frames out.

>>> data = pensionmark.open()
>>> data.value("Texas")
"""

from pensionmark._shadows import refuse_shadows

refuse_shadows()

from models.errors import InputError, PensionmarkError  # noqa: E402
from pensionmark._data import Data, open  # noqa: E402
from pensionmark._files import extract, restate  # noqa: E402
from pensionmark._results import Caveat  # noqa: E402

__all__ = ["Caveat", "Data", "InputError", "PensionmarkError", "extract", "open", "restate"]
