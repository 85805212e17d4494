package kernel

import "math"

// MaxPass returns an evaluator, as Pass does, of maxᵢ rᵢ or, if abs is set, of maxᵢ |rᵢ|, where
// r = Ax + b. The subgradient is that of the first active row, with sign(0) = 0.
// After a short step it reads only the rows that may have caught up with the last winner.
func (a *Matrix) MaxPass(b []float64, abs bool) func(x, g []float64) float64 {
	return a.newMaximum(b, abs).evaluate
}

type maximum struct {
	screen
	full    *pass
	abs     bool
	leaders []leader // of each part
	winner  int
}

// A leader is the first of the highest rows so far. It fills a cache line.
type leader struct {
	row              int // −1 before the first
	height, residual float64
	_                [40]byte
}

// offer lets NaN win, so that it is not overlooked.
func (l *leader) offer(row int, height, residual float64) {
	if !(height <= l.height) && !math.IsNaN(l.height) || l.row < 0 {
		l.row, l.height, l.residual = row, height, residual
	}
}

func (a *Matrix) newMaximum(b []float64, abs bool) *maximum {
	m := &maximum{abs: abs, leaders: make([]leader, split(a.work(a.rows), maxParts))}
	m.a, m.b, m.visit = a, b, m.visitDue
	m.full = a.newPass(b, m.visitBlock)
	return m
}

func (m *maximum) height(r float64) float64 {
	if m.abs {
		return math.Abs(r)
	}
	return r
}

func (m *maximum) evaluate(x, g []float64) float64 {
	if !m.a.admits(x, g) {
		return math.NaN()
	}
	none := leader{row: -1, height: math.Inf(-1)}
	if m.abs {
		none.height = 0
	}
	for part := range m.leaders {
		m.leaders[part] = none
	}
	if !m.armed || !m.sweep(x, m.winnerAt(x)) {
		m.arm(x)
		m.full.run(x, nil)
	}
	best := none
	for part := range m.leaders {
		if l := &m.leaders[part]; l.row >= 0 {
			best.offer(l.row, l.height, l.residual)
		}
	}
	m.winner = best.row
	clear(g)
	if g != nil && best.row >= 0 {
		slope := 1.0
		if m.abs {
			slope = float64(sideOf(best.residual)) - 1
		}
		m.a.RowAxpy(best.row, slope, g)
	}
	return best.height
}

// winnerAt returns the height of the last winner at x: a floor under the maximum.
func (m *maximum) winnerAt(x []float64) float64 {
	r := m.a.RowDot(m.winner, x)
	if m.b != nil {
		r += m.b[m.winner]
	}
	return m.height(r)
}

func (m *maximum) visitBlock(part int, r []float64, first int) float64 {
	l := &m.leaders[part]
	for j, v := range r {
		l.offer(first+j, m.height(v), v)
		if m.armed {
			m.note(first+j, m.height(v))
		}
	}
	return 0
}

func (m *maximum) visitDue(part int, rows []int32, r []float64) {
	l := &m.leaders[part]
	for j, i := range rows {
		l.offer(int(i), m.height(r[j]), r[j])
		m.note(int(i), m.height(r[j]))
	}
}
