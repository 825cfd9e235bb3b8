package problems

import "github.com/labrun-opt/labrun/problems/sedumi"

func init() {
	register(matFormat("a SeDuMi problem (A or At, b, c and a struct K)", sedumi.Holds, sedumi.Read))
}
