// The unit disc, in curved triangles.
// Remake with: gmsh -2 disc.geo
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Physical Curve("rim") = {1};
Physical Surface("membrane") = {1};
Mesh.MeshSizeMin = 0.35;
Mesh.MeshSizeMax = 0.35;
Mesh.ElementOrder = 2;
