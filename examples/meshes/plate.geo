// A quarter of a plate with a round hole, in curved triangles.
// Remake with: gmsh -2 plate.geo
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0, 0.2};
Point(3) = {10, 0, 0, 2};
Point(4) = {10, 10, 0, 3};
Point(5) = {0, 10, 0, 2};
Point(6) = {0, 1, 0, 0.1};
Line(1) = {2, 3};
Line(2) = {3, 4};
Line(3) = {4, 5};
Line(4) = {5, 6};
Circle(5) = {6, 1, 2};
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("pulled") = {2};
Physical Curve("left") = {4};
Physical Curve("hole") = {5};
Physical Surface("steel") = {1};
Mesh.ElementOrder = 2;
