// A disc of about 250,000 nodes.
radius = 1.2;
size = 0.00458;
Point(1) = {0, 0, 0, size};
Point(2) = {radius, 0, 0, size};
Point(3) = {0, radius, 0, size};
Point(4) = {-radius, 0, 0, size};
Point(5) = {0, -radius, 0, size};
For k In {0:3}
  Circle(k + 1) = {2 + k, 1, 2 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve(1) = {1:4};
Physical Surface(2) = {1};
