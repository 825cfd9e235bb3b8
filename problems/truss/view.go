package truss

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/labrun-opt/labrun/core/linalg"
)

// point is a place or a direction in a picture, with y running down.
type point struct{ x, y float64 }

func (p point) String() string      { return fmt.Sprintf("%.1f %.1f", p.x, p.y) }
func (p point) length() float64     { return math.Hypot(p.x, p.y) }
func (p point) dot(q point) float64 { return p.x*q.x + p.y*q.y }
func (p point) unit() point         { return point{p.x / p.length(), p.y / p.length()} }

// along goes forward in a direction, and then sideways.
func (p point) along(way point, forward, sideways float64) point {
	return point{p.x + forward*way.x - sideways*way.y, p.y + forward*way.y + sideways*way.x}
}

// view is a parallel projection of a truss into a panel.
type view struct {
	right, up, near [3]float64 // the viewer's axes
	low, high       [3]float64 // the box around the nodes
	centre          point      // of the projected nodes
	scale           float64    // pixels per unit of length
	width, height   float64    // of the panel
	sway            float64    // the longest motion drawn, in units of length
}

// newView shows the plane with y up, and space with z up, from angles at which the bars of a
// regular grid do not hide one another.
func newView(t *Truss) view {
	const longest, tallest, narrowest, margin, swayPixels = 760, 400, 480, loadLength + 14, 44
	v := view{right: [3]float64{1}, up: [3]float64{0, 1}, low: t.Nodes[0].At, high: t.Nodes[0].At}
	if t.Dimension == 3 {
		sinTurn, cosTurn := math.Sincos(0.52)
		sinTilt, cosTilt := math.Sincos(0.36)
		v.right = [3]float64{cosTurn, sinTurn}
		v.up = [3]float64{-sinTurn * sinTilt, cosTurn * sinTilt, cosTilt}
		v.near = [3]float64{sinTurn * cosTilt, -cosTurn * cosTilt, sinTilt}
	}
	least, most := v.project(v.low), v.project(v.low)
	for _, node := range t.Nodes {
		p := v.project(node.At)
		least, most = point{min(least.x, p.x), min(least.y, p.y)}, point{max(most.x, p.x), max(most.y, p.y)}
		for d := range t.Dimension {
			v.low[d], v.high[d] = min(v.low[d], node.At[d]), max(v.high[d], node.At[d])
		}
	}
	v.centre = point{(least.x + most.x) / 2, (least.y + most.y) / 2}
	v.scale = min(longest/(most.x-least.x), tallest/(most.y-least.y), 1/tiny)
	v.width, v.height = max(narrowest, v.scale*(most.x-least.x)+2*margin), v.scale*(most.y-least.y)+2*margin
	v.sway = swayPixels / v.scale
	return v
}

// tiny is below any extent that a valid truss has, unless it is seen end on.
const tiny = 1 / largest / largest

func (v view) project(p [3]float64) point {
	return point{linalg.Dot(v.right[:], p[:]), -linalg.Dot(v.up[:], p[:])}
}

func (v view) place(at [3]float64) point {
	p := v.project(at)
	return point{v.width/2 + v.scale*(p.x-v.centre.x), v.height/2 + v.scale*(p.y-v.centre.y)}
}

func (v view) fromCentre(p point) point { return point{p.x - v.width/2, p.y - v.height/2} }

// outward returns the direction, along one of the allowed axes, in which a place is nearest
// to leaving the box. At a corner it prefers the side that is farther from the middle, then the last axis.
func (v view) outward(at [3]float64, allowed [3]bool) point {
	var best point
	bestScore := math.Inf(-1)
	for d := range at {
		var axis [3]float64
		axis[d] = 1
		offset, half := at[d]-(v.low[d]+v.high[d])/2, (v.high[d]-v.low[d])/2
		if offset <= 0 {
			axis[d] = -1
		}
		way := v.project(axis)
		if score := math.Abs(offset) - 0.99*half; allowed[d] && way.length() > 0 && score >= bestScore {
			best, bestScore = way.unit(), score
		}
	}
	return best
}

func (v view) backToFront(t *Truss) []int {
	order, depth := make([]int, len(t.Bars)), make([]float64, len(t.Bars))
	for i, ends := range t.Bars {
		order[i], depth[i] = i, linalg.Dot(v.near[:], t.Nodes[ends[0]].At[:])+linalg.Dot(v.near[:], t.Nodes[ends[1]].At[:])
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(depth[i], depth[j]) })
	return order
}
