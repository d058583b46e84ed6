"""Draw one figure of the paper: draw.py FILE MODULE.FUNCTION [ARGUMENT ...]"""

import sys
from importlib import import_module

from sheetwave.drawing.style import save_figure

if __name__ == "__main__":
    path, drawing, *arguments = sys.argv[1:]
    module, function = drawing.split(".")
    save_figure(getattr(import_module(module), function)(*arguments), path, dpi=200)
