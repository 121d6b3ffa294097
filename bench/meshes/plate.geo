// A plate with a hole, of about 1,100 nodes, to be refined.
SetFactory("OpenCASCADE");
Rectangle(1) = {-1, -1, 0, 2, 2};
Disk(2) = {0.3, 0.2, 0, 0.3};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMin = 0.067;
Mesh.MeshSizeMax = 0.067;
