#!/usr/bin/python3
"""Opens a campaign's NetCDF files with ncdump and xarray, and compares them with its CSV files."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy
import xarray


def expect(holds, failure):
    if not holds:
        raise ValueError(failure)


def read_columns(path):
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return {name: numpy.array([float(row[i] or "nan") for row in rows]) for i, name in enumerate(header) if name != "restart_folder"}


def curve_variables(columns):
    return {name: (("threshold",), values) for name, values in columns.items()}


def path_variables(columns):
    """Lays the rows out by path and step, with NaN after a path's end."""
    path = columns.pop("path").astype(int)
    starts = numpy.searchsorted(path, numpy.arange(path[-1] + 1))
    step = numpy.arange(len(path)) - starts[path]
    variables = {"path": (("path",), numpy.arange(len(starts))), "step": (("step",), numpy.arange(step.max() + 1))}
    for name in "replicate", "weight":
        variables[name] = (("path",), columns.pop(name)[starts])
    for name, values in columns.items():
        padded = numpy.full((len(starts), step.max() + 1), numpy.nan)
        padded[path, step] = values
        variables[name] = (("path", "step"), padded)
    return variables


def compare(path, variables):
    dump = subprocess.run(["ncdump", path], capture_output=True, encoding="utf-8", timeout=120)
    expect(dump.returncode == 0, f"ncdump failed: {dump.stderr}")
    unescaped = dump.stdout.replace("\\", "")
    with xarray.open_dataset(path, engine="netcdf4") as dataset:
        expect(set(dataset.variables) == set(variables), f"has {sorted(dataset.variables)}, not {sorted(variables)}")
        for name, (dimensions, values) in variables.items():
            declaration = f" {name}({', '.join(dimensions)}) ;".replace("\\", "")
            expect(declaration in unescaped, f"ncdump does not show{declaration}")
            expect(dataset[name].dims == dimensions, f"{name} has dimensions {dataset[name].dims}, not {dimensions}")
            expect(numpy.array_equal(dataset[name].values, values, equal_nan=True), f"{name} differs from the CSV")


def main(folder):
    exports = [(folder / "curve.nc", curve_variables), (folder / "paths.nc", path_variables)]
    present = [(path, layout) for path, layout in exports if path.exists() or path.with_suffix(".csv").exists()]
    if not present:
        sys.exit(f"{folder} has no curve and no paths to check")
    for path, layout in present:
        try:
            compare(path, layout(read_columns(path.with_suffix(".csv"))))
        except (OSError, ValueError) as failure:
            sys.exit(f"{path}: {failure}")
        print(f"{path} agrees with {path.stem}.csv")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: check-netcdf.py CAMPAIGN")
    main(Path(sys.argv[1]))
