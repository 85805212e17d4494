package kernel

import "math"

// The running sums give way to a full pass once the terms that have gone through them outweigh
// what they now hold by these factors. That bounds their rounding error, however long the run.
const (
	maxValueTurnover = 64
	maxSlopeTurnover = 16
	maxCrossings     = 4 // for each row
)

// KinkedPass returns an evaluator, as Pass does, of Σ wᵢ·max(lo·rᵢ, hi·rᵢ), where r = Ax + b,
// lo ≤ 0 ≤ hi and w ≥ 0. A nil w is all ones. The slope at rᵢ = 0 is 0.
// After a short step it reads only the rows that may have crossed their kink.
func (a *Matrix) KinkedPass(b []float64, lo, hi float64, w []float64) func(x, g []float64) float64 {
	return a.newKinked(b, lo, hi, w).evaluate
}

// kinked keeps the linear function that the loss equals while no row changes side:
// level + gradient·(x − anchor), where the anchor is the point of the last full pass.
type kinked struct {
	screen
	full     *pass
	slopes   [4]float64 // by side; the fourth spares a bounds check
	w, norms []float64

	anchor, gradient []float64
	offset           []float64 // x − anchor
	level            float64
	residual         []float64 // at the anchor
	side             []uint8
	crossed          []crossing // each part fills it from its first row on
	tallies          []tally

	mass                  float64 // Σ |slopeᵢ|·‖aᵢ‖
	massTotal, levelTotal float64 // the sizes of all that went into gradient and level
	crossings             int
}

type crossing struct {
	row  int32
	side uint8
}

// A tally belongs to one part, and fills a cache line.
type tally struct {
	crossed int
	mass    float64
	_       [48]byte
}

// sideOf is 0 below the kink, 1 on it and 2 above.
func sideOf(r float64) uint8 { return uint8(1 + bit(r > 0) - bit(r < 0)) }

func (a *Matrix) newKinked(b []float64, lo, hi float64, w []float64) *kinked {
	if w != nil {
		mustMatch(len(w), a.rows)
	}
	k := &kinked{slopes: [4]float64{lo, 0, hi}, w: w}
	k.a, k.b, k.visit = a, b, k.visitDue
	k.full = a.newPass(b, k.visitBlock)
	return k
}

func (k *kinked) slope(i int, side uint8) float64 {
	if k.w == nil {
		return k.slopes[side&3]
	}
	return float64(k.slopes[side&3] * k.w[i])
}

func (k *kinked) evaluate(x, g []float64) float64 {
	if !k.a.admits(x, g) {
		return math.NaN()
	}
	if k.armed && k.sweep(x, 0) {
		if value, accurate := k.update(x); accurate {
			copy(g, k.gradient)
			return value
		}
	}
	if !k.arm(x) {
		return k.full.run(x, g)
	}
	if k.side == nil {
		k.anchor, k.gradient = make([]float64, len(x)), make([]float64, len(x))
		k.offset, k.norms = make([]float64, len(x)), k.a.RowNorms()
		k.residual, k.side = make([]float64, k.a.rows), make([]uint8, k.a.rows)
		k.crossed, k.tallies = make([]crossing, k.a.rows), make([]tally, len(k.lanes))
	}
	clear(k.tallies)
	copy(k.anchor, x)
	k.level, k.mass = k.full.run(x, k.gradient), 0
	for _, t := range k.tallies {
		k.mass += t.mass
	}
	k.levelTotal, k.massTotal, k.crossings = k.level, k.mass, 0
	copy(g, k.gradient)
	return k.level
}

func (k *kinked) visitBlock(part int, r []float64, first int) (sum float64) {
	if k.armed {
		mass := 0.0
		for j, v := range r {
			i, side := first+j, sideOf(v)
			k.residual[i], k.side[i] = v, side
			k.note(i, -math.Abs(v))
			mass += float64(math.Abs(k.slope(i, side)) * k.norms[i])
		}
		k.tallies[part].mass += mass
	}
	slopes, w := k.slopes, k.w
	for j, v := range r {
		slope := slopes[sideOf(v)&3]
		if w != nil {
			slope *= w[first+j]
		}
		r[j] = slope
		sum += float64(slope * v)
	}
	return sum
}

func (k *kinked) visitDue(part int, rows []int32, r []float64) {
	crossed, count := k.crossed[k.firstRow(part):], k.tallies[part].crossed
	for j, i := range rows {
		k.note(int(i), -math.Abs(r[j]))
		side := sideOf(r[j])
		crossed[count] = crossing{i, side}
		count += bit(side != k.side[i])
	}
	k.tallies[part].crossed = count
}

// update moves the rows that crossed to their new side, and returns the value at x.
func (k *kinked) update(x []float64) (value float64, accurate bool) {
	for part := range k.used {
		for _, c := range k.crossed[k.firstRow(part):][:k.tallies[part].crossed] {
			i := int(c.row)
			was, is := k.slope(i, k.side[i]), k.slope(i, c.side)
			k.side[i] = c.side
			k.a.RowAxpy(i, is-was, k.gradient)
			change := float64((is - was) * k.residual[i])
			k.level += change
			k.levelTotal += math.Abs(change)
			k.mass += float64((math.Abs(is) - math.Abs(was)) * k.norms[i])
			k.massTotal += float64(math.Abs(is-was) * k.norms[i])
			k.crossings++
		}
		k.tallies[part].crossed = 0
	}
	distance := difference(k.offset, x, k.anchor)
	value = k.level + Dot(k.gradient, k.offset)
	return value, finite(value) &&
		math.FMA(k.mass, distance, k.levelTotal) <= maxValueTurnover*value &&
		k.massTotal <= maxSlopeTurnover*k.mass &&
		k.crossings <= maxCrossings*k.a.rows
}
