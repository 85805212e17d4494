package shape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// Thin shortens a polyline, given in pixels, and keeps its extremes. What lies
// beyond left and right is out of sight. Points that are not finite still break
// the line, unless the gap is too narrow to see.
func Thin(points []Point, left, right float64) []Point {
	const plenty = 1500
	if len(points) <= plenty {
		return points
	}
	// A series is grouped by columns of pixels, and a wandering path by time.
	group := func(i int) float64 { return math.Floor(max(left-2, min(right+2, points[i].X))) }
	if !ascending(points) {
		group = func(i int) float64 { return float64(min(i, plenty/3+i*(plenty/3)/len(points))) }
	}
	var kept []Point
	for from, to := 0, 0; from < len(points); from = to {
		g := group(from)
		for to++; to < len(points) && (group(to) == g || math.IsNaN(points[to].X)); {
			to++
		}
		kept = appendExtremes(kept, points[from:to], from == 0 || to == len(points))
	}
	return kept
}

func ascending(points []Point) bool {
	last := math.Inf(-1)
	for _, p := range points {
		if p.X < last {
			return false
		}
		if !math.IsNaN(p.X) {
			last = p.X
		}
	}
	return true
}

// appendExtremes appends, in order, the points that reach farthest each way.
func appendExtremes(kept, group []Point, ends bool) []Point {
	first := slices.IndexFunc(group, Finite)
	if first < 0 {
		return append(kept, group[0])
	}
	low, high, left, right, last := first, first, first, first, first
	for i, p := range group {
		if !Finite(p) {
			continue
		}
		last = i
		if p.Y < group[low].Y {
			low = i
		} else if p.Y > group[high].Y {
			high = i
		}
		if p.X < group[left].X {
			left = i
		} else if p.X > group[right].X {
			right = i
		}
	}
	chosen := []int{low, high}
	if group[right].X-group[left].X >= 1 {
		chosen = append(chosen, left, right)
	}
	if ends {
		chosen = append(chosen, first, last)
	}
	slices.Sort(chosen)
	for _, i := range slices.Compact(chosen) {
		kept = append(kept, group[i])
	}
	return kept
}

// Simplify drops the points of a polyline that move it by less than tol, by
// the method of Ramer, Douglas and Peucker.
func Simplify(points []Point, tol float64) []Point {
	if len(points) < 3 {
		return slices.Clone(points)
	}
	a, b := points[0], points[len(points)-1]
	along := r2.Sub(b, a)
	split, worst := 0, tol*tol
	for i, p := range points {
		t := 0.0
		if a != b {
			t = min(1, max(0, r2.Dot(r2.Sub(p, a), along)/r2.Norm2(along)))
		}
		if d := r2.Norm2(r2.Sub(p, Between(a, b, t))); d > worst && i > 0 && i < len(points)-1 {
			split, worst = i, d
		}
	}
	if split == 0 {
		return []Point{a, b}
	}
	return append(Simplify(points[:split+1], tol), Simplify(points[split:], tol)[1:]...)
}

// Spread keeps one point in each cell of a grid, whose cells grow from the
// given size until at most limit points remain. Outliers therefore stay.
func Spread(points []Point, cell float64, limit int) []Point {
	for ; ; cell *= 1.5 {
		taken := map[[2]int32]bool{}
		var kept []Point
		for _, p := range points {
			if key := [2]int32{int32(p.X / cell), int32(p.Y / cell)}; !taken[key] {
				taken[key] = true
				kept = append(kept, p)
			}
		}
		if points = kept; len(points) <= limit {
			return points
		}
	}
}
