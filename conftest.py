"""Notebooks run in their own folders, so a relative path to the data would miss."""

import os

if os.environ.get("CURCLUST_DATA"):
    os.environ["CURCLUST_DATA"] = os.path.abspath(os.path.expanduser(os.environ["CURCLUST_DATA"]))
