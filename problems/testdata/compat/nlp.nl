g3 1 1 0	# minimise exp(x) + y^2 subject to x + y >= 3 and x <= 1
2 1 1 0 0
0 1
0 0
0 2 0
0 0 0 1
0 0 0 0 0
2 0
0 0
0 0 0 0 0
C0
n0
O0 0
o0
o44
v0
o5
v1
n2
r
2 3
b
1 1
3
J0 2
0 1
1 1
