// The unit cube, of about 35,000 nodes. Side 1 is at x = 0, and side 2 at x = 1.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Mesh.MeshSizeMin = 0.0291;
Mesh.MeshSizeMax = 0.0291;
Physical Surface(1) = {1};
Physical Surface(2) = {2};
Physical Volume(3) = {1};
