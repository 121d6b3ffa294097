// A cube of two layers, in tetrahedra.
// Remake with: gmsh -3 block.geo
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 0.5};
Box(2) = {0, 0, 0.5, 1, 1, 0.5};
Coherence;
Physical Volume("hard") = {1};
Physical Volume("soft") = {2};
Physical Surface("base") = Surface In BoundingBox{-1, -1, -0.1, 2, 2, 0.1};
Physical Surface("lid") = Surface In BoundingBox{-1, -1, 0.9, 2, 2, 1.1};
Mesh.MeshSizeMin = 0.35;
Mesh.MeshSizeMax = 0.35;
