"""`python -m pyranometer`, for when the scripts folder is not on the PATH."""

from pyranometer.cli.main import main

main()
