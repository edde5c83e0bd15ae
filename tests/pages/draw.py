#!/usr/bin/env python3
"""Reruns the papers' cases, and redraws the tables and pictures of docs/validation."""

import argparse
import importlib
import sys

from page import Page

NAMES = "rings wings betz mexico hybrid leapfrogging tidal instabilities turbulence far_wakes farms".split()

parser = argparse.ArgumentParser(prog="tests/run pages", description=__doc__)
parser.add_argument("program", help=argparse.SUPPRESS)
parser.add_argument("pages", nargs="*", metavar="PAGE", help=f"by default all of {', '.join(NAMES)}")
parser.add_argument("--keep", action="store_true", help="use the finished runs in results/validation")
options = parser.parse_args()
if unknown := set(options.pages) - set(NAMES):
    parser.error(f"there is no page {', '.join(unknown)}; choose from {', '.join(NAMES)}")

failures, skipped = [], False
for name in options.pages or NAMES:
    page = Page(name, options.program, options.keep)
    importlib.import_module(name).draw(page)
    failures += page.failures
    skipped |= page.skipped
sys.exit("\n".join(failures) or (77 if skipped else 0))
