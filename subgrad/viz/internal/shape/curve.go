package shape

import (
	"math"
	"slices"
)

// Curve samples y = f(x) at the sorted xs, and between them wherever it bends
// in sight. place maps a point to the unit square. The result is in pieces,
// which end where f is not finite and, unless joined, where it jumps.
func Curve(f func(float64) float64, xs []float64, place func(Point) Point, joined bool) [][]Point {
	var points []Point
	budget := 20000 // against noise, which bends everywhere
	var refine func(a, b Point, depth int)
	refine = func(a, b Point, depth int) {
		x := a.X/2 + b.X/2
		if budget--; budget < 0 || !Finite(a) && !Finite(b) {
			return
		}
		pa, pb := place(a), place(b)
		if depth == 0 || x == a.X || x == b.X {
			if !joined && math.Abs(pa.Y-pb.Y) > 0.01 {
				points = append(points, XY(x, math.NaN()))
			}
			return
		}
		mid := XY(x, f(x))
		y := place(mid).Y
		hidden := min(pa.Y, y, pb.Y) > 1 || max(pa.Y, y, pb.Y) < 0
		straight := math.Abs(y-(pa.Y+pb.Y)/2) < precision/2 && math.Abs(pa.Y-pb.Y) < 0.02
		if Finite(a) && Finite(b) && (hidden || straight) {
			return
		}
		refine(a, mid, depth-1)
		points = append(points, mid)
		refine(mid, b, depth-1)
	}
	for i, x := range xs {
		p := XY(x, f(x))
		if i > 0 {
			refine(points[len(points)-1], p, 36)
		}
		points = append(points, p)
	}
	return Pieces(points)
}

// Pieces splits a polyline at its points that are not finite.
func Pieces(points []Point) [][]Point {
	var pieces [][]Point
	for len(points) > 0 {
		n := slices.IndexFunc(points, func(p Point) bool { return !Finite(p) })
		if n < 0 {
			return append(pieces, points)
		}
		if n > 0 {
			pieces = append(pieces, points[:n:n])
		}
		points = points[n+1:]
	}
	return pieces
}
