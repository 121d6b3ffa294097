"""Reads the outputs in the working directory with one library, and compares them with the JSON.

Usage: read_outputs.py numpy|scipy|meshio|vtk STEM[=SIZE]...
Prints a line for each stem: the stem and `ok`, or what is wrong.
"""
import csv
import json
import math
import sys
import xml.dom.minidom

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal


def as_array(x):
    if isinstance(x, dict):
        return np.array([x[name] for name in sorted(x, key=str.encode)])
    return np.array([complex(v["re"], v["im"]) if isinstance(v, dict) else v for v in x])


def matrix_of(result):
    """A column for the solution or each mode, followed by its slopes if it has any."""
    vectors = result.get("eigenvectors", [result["x"]])
    slopes = result.get("eigenvector_slopes", [result.get("slopes")] * len(vectors))
    return np.column_stack([as_array(v) for pair in zip(vectors, slopes) for v in pair if v])


def by_node(result):
    """The same with a row for each node, and real numbers."""
    nodes = result["field"]["nodes"] if "field" in result else len(matrix_of(result))
    columns = [np.ascontiguousarray(c) for c in matrix_of(result).T]
    return np.hstack([(c.view(float) if c.dtype == complex else c).reshape(nodes, -1)
                      for c in columns])


def read_csv(stem):
    with open(stem + ".csv", encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    kept = [k for k, name in enumerate(header) if name not in ("name", "standard_error")]
    return np.array([[float(row[k]) for k in kept] for row in rows])


def check_numpy(stem, result, _):
    array, expected = np.load(stem + ".npy"), matrix_of(result)
    is_vector = "eigenvectors" not in result and expected.shape[1] == 1
    assert array.shape == (expected.shape[:1] if is_vector else expected.shape), array.shape
    assert_array_equal(array.reshape(expected.shape), expected)
    table = read_csv(stem)
    assert_array_equal(table[:, result.get("field", {}).get("dimension", 0):], by_node(result))
    if "field" in result:
        assert_array_equal(np.loadtxt(stem + ".csv", delimiter=",", skiprows=1), table)


def check_scipy(stem, result, _):
    import scipy.io
    assert_array_equal(scipy.io.mmread(stem + ".mtx"), matrix_of(result))


def check_point_data(stem, result, points, arrays):
    kept = [a for name, a in arrays if name != "standard_error" and not name.endswith("_3d")]
    assert_array_equal(np.column_stack(kept), by_node(result))
    dimension = result.get("field", {}).get("dimension", 0)
    assert_array_equal(points[:, :dimension], read_csv(stem)[:, :dimension])


def check_meshio(stem, result, size):
    import meshio
    xml.dom.minidom.parse(stem + ".vtu")
    mesh = meshio.read(stem + ".vtu")
    check_point_data(stem, result, mesh.points, mesh.point_data.items())
    if "eigenvalues" in result:
        assert_array_equal(mesh.field_data["eigenvalues"].ravel(), result["eigenvalues"])
    elif isinstance(result["x"], dict):
        for name, value in result["x"].items():
            assert mesh.field_data["x." + name] == value
    if "field" not in result:
        return
    dimension, (cells,) = result["field"]["dimension"], mesh.cells
    corners = mesh.points[cells.data][:, :, :dimension]
    volumes = np.linalg.det(corners[:, 1:dimension + 1] - corners[:, :1])
    assert volumes.min() > 0, "a cell is inside out"
    assert_allclose(volumes.sum() / math.factorial(dimension), size, rtol=1e-12)
    edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
    for middle, (a, b) in zip(range(dimension + 1, corners.shape[1]), edges):
        assert_allclose(corners[:, middle], (corners[:, a] + corners[:, b]) / 2, atol=1e-12)


def check_vtk(stem, result, size):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(stem + ".vtu")
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    arrays = [(data.GetArrayName(k), vtk_to_numpy(data.GetArray(k)))
              for k in range(data.GetNumberOfArrays())]
    check_point_data(stem, result, vtk_to_numpy(grid.GetPoints().GetData()), arrays)
    if "value" in result:
        assert grid.GetFieldData().GetArray("value").GetValue(0) == result["value"]
    if "field" in result:
        sizes = vtkCellSizeFilter()
        sizes.SetInputData(grid)
        sizes.Update()
        measure = ["Length", "Area", "Volume"][result["field"]["dimension"] - 1]
        assert_allclose(vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(measure)).sum(), size)


def main(library, *stems):
    for word in stems:
        stem, _, size = word.partition("=")
        try:
            with open(stem + ".json", encoding="utf-8") as file:
                globals()["check_" + library](stem, json.load(file), float(size or 0))
            print(stem, "ok")
        except Exception as fault:  # reported to the test, which goes on to the next
            print(stem, " ".join(repr(fault).split()))


main(*sys.argv[1:])
