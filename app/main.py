"""`panel serve app` runs this for each visitor. `panel serve app --args --with my_lab.py` loads that file first."""

import argparse

from sapg_core import SapgError
from sapg_core.running import load_file

from .page import TITLE, visit

parser = argparse.ArgumentParser(prog="panel serve app --args")
parser.add_argument("--with", dest="files", action="append", default=[], metavar="FILE.py")
faults = []
for file in parser.parse_known_args()[0].files:
    try:
        load_file(file)
    except SapgError as error:  # the next visit tries again, so a mended file needs no restart
        faults.append(str(error))

visit(faults).servable(title=TITLE)
