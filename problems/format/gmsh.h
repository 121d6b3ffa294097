/* Gmsh's mesh files, of versions 2.2 and 4.1, as text or binary. */
#ifndef VMIN_GMSH_H
#define VMIN_GMSH_H

#include "problems/mesh/mesh.h"

/* After an error, whose message names the file and the place, the mesh is NULL. */
vmin_error vmin_read_gmsh(vmin_context *context, const char *path, vmin_mesh **mesh);

#endif
