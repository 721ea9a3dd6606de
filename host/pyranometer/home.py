"""Where the user's data lives."""

import os
from pathlib import Path

from platformdirs import user_data_path

HOME_VARIABLE = "PYRANOMETER_HOME"


def home_folder() -> Path:
    """`$PYRANOMETER_HOME`, else the user's data folder. It is made if need be."""
    given = os.environ.get(HOME_VARIABLE)
    folder = Path(given).expanduser().absolute() if given else user_data_path("pyranometer", appauthor=False)
    folder.mkdir(parents=True, exist_ok=True)
    return folder
