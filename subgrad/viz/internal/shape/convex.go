// Package shape turns sets, functions and long series into short polylines.
package shape

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// Point is a point of the plane.
type Point = r2.Vec

// XY makes a point.
func XY(x, y float64) Point { return Point{X: x, Y: y} }

// Finite reports whether neither coordinate is NaN or infinite.
func Finite(p Point) bool { return p.X-p.X == 0 && p.Y-p.Y == 0 }

// Between returns the point a share t of the way from a to b.
func Between(a, b Point, t float64) Point { return r2.Add(r2.Scale(1-t, a), r2.Scale(t, b)) }

// Distance returns ‖a − b‖₂.
func Distance(a, b Point) float64 { return r2.Norm(r2.Sub(a, b)) }

// Convex returns the corners, anticlockwise, of the part of a convex set that
// lies in the box from lo to hi. They are in the set, and within about tol of
// its true outline.
//
// It whittles the box down: a corner outside the set is cut off by the line
// that supports the set at the corner's projection. So unbounded sets, lines
// and single points need no special care.
func Convex(project func(Point) Point, lo, hi Point, tol float64) []Point {
	polygon := []Point{lo, XY(hi.X, lo.Y), hi, XY(lo.X, hi.Y)}
	nearest := map[Point]Point{}
	const patience = 2000
	for i := 0; i < len(polygon) && len(nearest) < patience; i++ {
		corner := polygon[i]
		if _, seen := nearest[corner]; seen {
			continue
		}
		p := project(corner)
		nearest[corner] = p
		if Distance(corner, p) > tol {
			// The margin keeps a set with no interior from vanishing.
			normal := r2.Unit(r2.Sub(corner, p))
			polygon = Cut(polygon, func(z Point) float64 { return r2.Dot(normal, r2.Sub(z, p)) - tol/64 })
			i = -1
		}
	}
	for i, corner := range polygon {
		polygon[i] = project(corner)
	}
	return polygon
}

// Cut returns the part of a polygon where the affine function excess is ≤ 0.
func Cut(polygon []Point, excess func(Point) float64) []Point {
	var kept []Point
	for i, a := range polygon {
		b := polygon[(i+1)%len(polygon)]
		ea, eb := excess(a), excess(b)
		if ea <= 0 {
			kept = append(kept, a)
		}
		if ea < 0 && eb > 0 || ea > 0 && eb < 0 {
			kept = append(kept, Between(a, b, ea/(ea-eb)))
		}
	}
	return kept
}

// Area returns a polygon's area, which is negative if it runs clockwise.
func Area(polygon []Point) float64 {
	twice := 0.0
	for i := 2; i < len(polygon); i++ {
		twice += r2.Cross(r2.Sub(polygon[i-1], polygon[0]), r2.Sub(polygon[i], polygon[0]))
	}
	return twice / 2
}

// Ends returns the two ends of points that lie on one line.
func Ends(points []Point) (a, b Point) {
	farthest := func(from Point) Point {
		best, reach := from, math.Inf(-1)
		for _, p := range points {
			if d := Distance(p, from); d > reach {
				best, reach = p, d
			}
		}
		return best
	}
	a = farthest(points[0])
	return a, farthest(a)
}
