"""Maps the mean energy given the event, by day and site: python3 composite.py CAMPAIGN"""
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import xarray as xr

campaign = Path(sys.argv[1])
calls = pd.read_csv(campaign / "members.csv").query("in_event == 1")
members = calls.groupby("member")


def history(folders):
    """One member's season. A model that writes NetCDF would use xr.open_mfdataset here."""
    rows = np.vstack([np.loadtxt(campaign / folder / "history.csv", delimiter=",") for folder in folders])
    return xr.DataArray(rows, coords={"day": 5 * np.arange(1, len(rows) + 1), "site": np.arange(1, 33)})


energy = xr.concat([history(member.folder) for _, member in members], "member")
weight = xr.DataArray(members.weight.first().values, dims="member")
composite = energy.weighted(weight).mean("member").rename("energy")

composite.to_netcdf(campaign / "composite.nc")
composite.plot(cmap="inferno", figsize=(6, 3.5))
plt.savefig(campaign / "composite.png", bbox_inches="tight")
