"""Seismograms to crustal structure: the science behind the crustflow workflow."""

import sys

from crustflow.runtime.moved import MovedModules

__version__ = "0.1.0"

# First, so that a folder of old bytecode cannot pass for a package that has moved.
sys.meta_path.insert(0, MovedModules())
