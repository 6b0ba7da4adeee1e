"""Runs in the gmsh child, to write the CAD files that the tests read."""

import gmsh


def export(path, calls):
    for name, *arguments in calls:
        getattr(gmsh.model.occ, name)(*arguments)
    gmsh.model.occ.synchronize()
    gmsh.write(path)
