package conic

import "math"

// Loss is a convex function of one variable, given by its conjugate ψ:
//
//	φ(r) = max{ y·r − ψ(y) : Lo ≤ y ≤ Hi }.
//
// Kinks, constraints and smooth losses all take this form, so one dual
// problem, and one certificate, serves them all.
type Loss struct {
	Curve  Curve
	Lo, Hi float64
}

// Curve names the conjugate ψ.
type Curve uint8

const (
	Flat     Curve = iota // ψ = 0: a kink at 0, or a constraint
	Square                // ψ = y²/2: r²/2, or Huber's loss between finite bounds
	Logistic              // φ = log(1 + e⁻ʳ), on −1 ≤ y ≤ 0
	Exp                   // φ = eʳ, on y ≥ 0
	NegLog                // φ = −log r, on y < 0
)

var (
	inf = math.Inf(1)

	// HalfSquare is r²/2.
	HalfSquare = Loss{Square, -inf, inf}

	nonpositive = Loss{Flat, 0, inf}
	zero        = Loss{Flat, -inf, inf}
)

// conjugate returns ψ(y), ψ′(y) and ψ″(y).
func (l Loss) conjugate(y float64) (value, slope, curvature float64) {
	switch l.Curve {
	case Square:
		return y * y / 2, y, 1
	case Logistic:
		return xlogx(-y) + xlogx(1+y), math.Log1p(y) - math.Log(-y), -1 / (y * (1 + y))
	case Exp:
		return xlogx(y) - y, math.Log(y), 1 / y
	case NegLog:
		return -1 - math.Log(-y), -1 / y, 1 / (y * y)
	}
	return 0, 0, 0
}

func xlogx(x float64) float64 {
	if x <= 0 {
		return 0
	}
	return x * math.Log(x)
}

// isConstraint reports whether φ takes only the values 0 and +∞.
func (l Loss) isConstraint() bool { return l == nonpositive || l == zero }

// Term is Weight·Loss(Form).
type Term struct {
	Form
	Loss
	Weight float64
}

// conjugate returns the weighted term's conjugate and its two derivatives.
func (t *Term) conjugate(y float64) (value, slope, curvature float64) {
	value, slope, curvature = t.Loss.conjugate(y / t.Weight)
	return t.Weight * value, slope, curvature / t.Weight
}

// At returns φ(r) and a slope there. Left of the domain they are +Inf and −Inf.
func (l Loss) At(r float64) (value, slope float64) {
	switch l.Curve {
	case Square:
		slope = min(max(r, l.Lo), l.Hi)
		return slope * (r - slope/2), slope
	case Logistic:
		e := math.Exp(-math.Abs(r))
		if slope = -1 / (1 + e); r > 0 {
			slope *= e
		}
		return max(-r, 0) + math.Log1p(e), slope
	case Exp:
		e := math.Exp(r)
		return e, e
	case NegLog:
		if r <= 0 {
			return inf, -inf
		}
		return -math.Log(r), -1 / r
	}
	if r > 0 {
		slope = l.Hi
	} else if r < 0 {
		slope = l.Lo
	}
	return slope * r, slope
}
