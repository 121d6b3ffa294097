// A base with three fins, in metres.
// Remake with: gmsh -2 sink.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.04, 0.005};
For k In {0:2}
  Rectangle(2 + k) = {0.005 + 0.013 * k, 0.005, 0, 0.004, 0.025};
EndFor
BooleanUnion(5) = {Surface{1}; Delete;}{Surface{2:4}; Delete;};
chip() = Curve In BoundingBox{-1, -1e-5, -1, 1, 1e-5, 1};
air() = Abs(Boundary{Surface{5};});
air() -= chip();
Physical Curve("chip") = {chip()};
Physical Curve("air") = {air()};
Physical Surface("aluminium") = {5};
Mesh.MeshSizeMin = 0.005;
Mesh.MeshSizeMax = 0.005;
