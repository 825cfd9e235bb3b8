package linalg

// Sparse is a sparse matrix stored by columns: column j has the rows
// Row[Ptr[j]:Ptr[j+1]], in ascending order, and the values at the same places of Val.
type Sparse struct {
	Rows     int
	Ptr, Row []int32
	Val      []float64
}

// Cols returns the number of columns.
func (s Sparse) Cols() int { return max(len(s.Ptr)-1, 0) }

// Column returns the rows and values of column j.
func (s Sparse) Column(j int) ([]int32, []float64) {
	return s.Row[s.Ptr[j]:s.Ptr[j+1]], s.Val[s.Ptr[j]:s.Ptr[j+1]]
}

// AddProduct adds S·x to y.
func (s Sparse) AddProduct(x, y []float64) {
	for j, weight := range x {
		rows, values := s.Column(j)
		for k, i := range rows {
			y[i] += weight * values[k]
		}
	}
}

// TransposedProduct sets y to S'·x, or to as many of its leading entries as y holds.
func (s Sparse) TransposedProduct(x, y []float64) {
	for j := range y {
		rows, values := s.Column(j)
		sum := 0.0
		for k, i := range rows {
			sum += values[k] * x[i]
		}
		y[j] = sum
	}
}
