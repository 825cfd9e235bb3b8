package sedumi

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/labrun-opt/labrun/core/linalg"
	"github.com/labrun-opt/labrun/internal/limits"
	"github.com/labrun-opt/labrun/problems/matfile"
)

// kind is a field of K.
type kind byte

const (
	free         kind = 'f'
	linear       kind = 'l'
	secondOrder  kind = 'q'
	rotated      kind = 'r'
	semidefinite kind = 's'
)

// kinds are in the order of the components.
var kinds = []kind{free, linear, secondOrder, rotated, semidefinite}

const (
	largestOrder = 100_000 // of a semidefinite matrix
	mostCones    = 2_000_000
	mostRepeated = 50_000_000 // entries on the diagonals of the matrices of second-order cones
)

// cone is the components from first up to end. size is as listed in K.
type cone struct {
	kind             kind
	size, first, end int
}

// order returns the order of the cone's block.
func (c cone) order() int {
	if (c.kind == secondOrder || c.kind == rotated) && c.size > 2 {
		return c.size - 1
	}
	return c.size
}

// appendEntries adds what the value v of one component puts into the cone's block.
//
// With z = (z1, z2, w), the matrix [a w'; w bI] is semidefinite exactly when a, b >= 0 and
// ab >= w'w. That is the second-order cone for a, b = z1 ± z2, and the rotated one for a, b = √2·z1, √2·z2.
func (c cone) appendEntries(entries []linalg.Entry, component int32, v float64) []linalg.Entry {
	k := component - int32(c.first)
	var a, b float64
	switch {
	case c.kind == semidefinite:
		e := linalg.Entry{Row: k % int32(c.size), Col: k / int32(c.size)}
		e.Val = v / e.Multiplicity() // the symmetric part
		return append(entries, e)
	case c.kind == linear:
		return append(entries, linalg.Entry{Row: k, Col: k, Val: v})
	case k >= 2:
		return append(entries, linalg.Entry{Row: k - 1, Val: v})
	case c.kind == secondOrder && k == 0:
		a, b = v, v
	case c.kind == secondOrder:
		a, b = v, -v
	case k == 0:
		a = math.Sqrt2 * v
	default:
		b = math.Sqrt2 * v
	}
	if a != 0 {
		entries = append(entries, linalg.Entry{Val: a})
	}
	for i := int32(1); b != 0 && int(i) < c.order(); i++ {
		entries = append(entries, linalg.Entry{Row: i, Col: i, Val: b})
	}
	return entries
}

// cones lists the parts of K that have components.
type cones []cone

func (list cones) components() int {
	if len(list) == 0 {
		return 0
	}
	return list[len(list)-1].end
}

// find returns the index of the cone that has a component.
func (list cones) find(component int32) int {
	return sort.Search(len(list), func(k int) bool { return list[k].end > int(component) })
}

func readCones(k *matfile.Array) (cones, error) {
	if k.Len() != 1 {
		return nil, k.Errorf("want one struct, got %d", k.Len())
	}
	if err := refuseOtherFields(k); err != nil {
		return nil, err
	}
	var list cones
	for _, kind := range kinds {
		field := k.Field(string(kind))
		if field.IsEmpty() {
			continue
		}
		sizes, err := field.Vector()
		if err != nil {
			return nil, err
		}
		if len(sizes) > 1 && (kind == free || kind == linear) {
			return nil, field.Errorf("want one number, got %d", len(sizes))
		}
		for _, size := range sizes {
			if list, err = list.with(kind, size); err != nil {
				return nil, field.Errorf("%w", err)
			}
		}
	}
	return list, nil
}

func (list cones) with(kind kind, size float64) (cones, error) {
	length := size
	if kind == semidefinite {
		length *= size
	}
	switch first := list.components(); {
	case size == 0:
		return list, nil
	case size < 0 || size != math.Trunc(size):
		return nil, fmt.Errorf("want sizes that are whole and not negative, got %g", size)
	case kind == rotated && size < 2:
		return nil, fmt.Errorf("a rotated cone has at least 2 components, not %g", size)
	case kind == semidefinite && size > largestOrder:
		return nil, fmt.Errorf("the size %g is beyond the limit of %d", size, largestOrder)
	case float64(first)+length > math.MaxInt32 || len(list) == mostCones:
		return nil, fmt.Errorf("there are more than %d components or %d cones", math.MaxInt32, mostCones)
	default:
		return append(list, cone{kind, int(size), first, first + int(length)}), nil
	}
}

// refuseOtherFields passes over those that ask for nothing. Ignoring any other might solve a different problem.
func refuseOtherFields(k *matfile.Array) error {
	for _, name := range k.Fields() {
		field := k.Field(name)
		if len(name) == 1 && slices.Contains(kinds, kind(name[0])) || isBlank(field) {
			continue
		}
		if (name == "rank" || name == "dualrank") && allowsAnyRank(field, k.Field("s")) {
			continue
		}
		if slices.Contains([]string{"xcomplex", "scomplex", "ycomplex", "z"}, name) {
			return field.Errorf("complex problems are not supported; save it again in real numbers, " +
				"with [real(X) -imag(X); imag(X) real(X)] for a Hermitian X")
		}
		return field.Errorf("only the fields f, l, q, r and s are supported; if this one is no part of the problem, remove it with rmfield")
	}
	return nil
}

// isBlank reports whether a is empty or zero, or a struct of such fields.
func isBlank(a *matfile.Array) bool {
	switch {
	case a.IsEmpty():
		return true
	case a.IsStruct() && a.Len() == 1:
		return !slices.ContainsFunc(a.Fields(), func(name string) bool { return !isBlank(a.Field(name)) })
	}
	s, err := a.Sparse()
	return err == nil && len(s.Val) == 0
}

// allowsAnyRank reports whether YALMIP's bounds on the ranks are at least the orders of the matrices.
func allowsAnyRank(ranks, orders *matfile.Array) bool {
	if orders == nil {
		return false
	}
	most, errRanks := ranks.Vector()
	full, errOrders := orders.Vector()
	if len(most) < len(full) { // scalar inequalities have been made matrices of order 1, which have no bound
		full = slices.DeleteFunc(full, func(order float64) bool { return order == 1 })
	}
	return errRanks == nil && errOrders == nil && slices.EqualFunc(most, full, func(rank, order float64) bool { return rank >= order })
}

// checkSize refuses a small file that would take much memory.
func (list cones) checkSize(at, c linalg.Sparse) error {
	var rows, repeated int64
	for _, cone := range list {
		rows += int64(cone.order())
	}
	if entries := len(at.Row) + len(c.Row); rows > int64(mostUnbacked+entries) {
		return fmt.Errorf("it claims %d rows for only %d entries in A and c", rows, entries)
	}
	for _, components := range [][]int32{at.Row, c.Row} {
		for _, i := range components {
			limits.Spend(200)
			if cone := list[list.find(i)]; (cone.kind == secondOrder || cone.kind == rotated) && int(i) < cone.first+2 {
				repeated += int64(cone.order())
			}
		}
	}
	if repeated > mostRepeated {
		return fmt.Errorf("as matrices, its second-order cones take %d entries, beyond the limit of %d; split the large ones", repeated, mostRepeated)
	}
	return nil
}
