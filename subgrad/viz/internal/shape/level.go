package shape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

const (
	cells     = 96 // across the unit square
	rim       = 2  // cells beyond each side, so that loops close out of sight
	side      = cells + 2*rim + 1
	precision = 2e-4 // of an outline, as a share of the square
)

// Field is a function sampled over the unit square.
type Field struct {
	f      func(Point) float64
	values []float64
}

// NewField samples f.
func NewField(f func(Point) float64) Field {
	field := Field{f, make([]float64, side*side)}
	for n := range field.values {
		field.values[n] = math.NaN()
		if i, j := n%side, n/side; min(i, j) > 0 && max(i, j) < side-1 {
			field.values[n] = f(node(n))
		}
	}
	return field
}

func node(n int) Point { return XY(float64(n%side-rim)/cells, float64(n/side-rim)/cells) }

// Levels returns up to n levels whose contours are about evenly spaced.
func (field Field) Levels(n int) []float64 {
	values := slices.DeleteFunc(slices.Clone(field.values), func(v float64) bool { return v-v != 0 })
	if len(values) == 0 {
		return nil
	}
	slices.Sort(values)
	// A level on a flat floor would trace its rounding noise.
	floor := values[0] + 1e-9*(values[len(values)*9/10]-values[0])
	if above := slices.IndexFunc(values, func(v float64) bool { return v > floor }); above > 0 {
		values = values[above:]
	}
	levels := make([]float64, n)
	for i := range levels {
		radius := (float64(i) + 0.8) / (float64(n) + 0.2)
		levels[i] = values[int(radius*radius*float64(len(values)-1))]
	}
	return slices.Compact(levels)
}

// Below returns the closed loops that bound {f ≤ level}, each with the region
// on its left. Marching squares finds them, and bisection on f itself then
// puts each point on the boundary and follows it into corners.
func (field Field) Below(level float64) [][]Point {
	inside := func(p Point) bool { return field.f(p) <= level }
	type edge struct{ in, out int }
	next := map[edge]edge{}
	var starts []edge
	for n := range side * (side - 1) {
		if n%side == side-1 {
			continue
		}
		corners := [4]int{n, n + 1, n + 1 + side, n + side}
		in := func(c int) bool { return field.values[corners[c%4]] <= level }
		for c := range 4 {
			if !in(c) || in(c+1) {
				continue
			}
			back := c + 1
			for !in(back + 1) {
				back++
			}
			from := edge{corners[c], corners[(c+1)%4]}
			next[from] = edge{corners[(back+1)%4], corners[back%4]}
			starts = append(starts, from)
		}
	}
	var loops [][]Point
	for _, e := range starts {
		var coarse []Point
		for to, ok := next[e]; ok; to, ok = next[e] {
			coarse = append(coarse, crossing(inside, node(e.in), node(e.out)))
			delete(next, e)
			e = to
		}
		var loop []Point
		for i, a := range coarse {
			loop = follow(append(loop, a), inside, a, coarse[(i+1)%len(coarse)], 10)
		}
		if loop != nil {
			loops = append(loops, append(loop, loop[0]))
		}
	}
	return loops
}

// crossing returns the last point inside on the way from in to out.
func crossing(inside func(Point) bool, in, out Point) Point {
	for Distance(in, out) > precision/8 {
		if mid := Between(in, out, 0.5); inside(mid) {
			in = mid
		} else {
			out = mid
		}
	}
	return in
}

// follow appends the boundary strictly between a and b.
func follow(loop []Point, inside func(Point) bool, a, b Point, depth int) []Point {
	length, mid := Distance(a, b), Between(a, b, 0.5)
	if depth == 0 || length < precision || max(math.Abs(mid.X-0.5), math.Abs(mid.Y-0.5)) > 0.5+0.5/cells {
		return loop
	}
	across, within := XY((b.Y-a.Y)/length, (a.X-b.X)/length), inside(mid)
	if !within {
		across = r2.Scale(-1, across)
	}
	for reach := precision / 2; reach < 4*length; reach *= 2 {
		far := r2.Add(mid, r2.Scale(reach, across))
		if inside(far) == within {
			continue
		}
		if reach < precision {
			break
		}
		if !within {
			mid, far = far, mid
		}
		p := crossing(inside, mid, far)
		loop = append(follow(loop, inside, a, p, depth-1), p)
		return follow(loop, inside, p, b, depth-1)
	}
	return loop
}
