package step

import "math"

// Class is the family that a rule belongs to, which settles what it promises.
type Class int

const (
	Unclassified      Class = iota // a custom or broken rule
	ConstantSize                   // αₖ = α
	ConstantLength                 // αₖ‖g‖ = γ
	SquareSummable                 // Σαₖ² < ∞ and Σαₖ = ∞
	Diminishing                    // αₖ → 0 and Σαₖ = ∞, with Σαₖ² = ∞
	DiminishingLength              // αₖ‖g‖ = γₖ → 0 and Σγₖ = ∞
	Summable                       // the sequence has a finite sum, so a run may stop short
	KnownOptimum                   // Polyak's step
	EstimatedOptimum               // Polyak's step with f* estimated
	LineSearch                     // backtracking or exact
)

func (c Class) String() string {
	names := [...]string{
		"unclassified", "constant step size", "constant step length", "square summable but not summable",
		"nonsummable diminishing", "nonsummable diminishing step lengths", "summable: may stop short of the optimum",
		"Polyak's step", "Polyak's step with an estimated optimum", "line search",
	}
	if c < 0 || int(c) >= len(names) {
		c = Unclassified
	}
	return names[c]
}

// Class returns the rule's class.
func (r Rule) Class() Class {
	switch {
	case r.Err() != nil || r.kind == custom:
		return Unclassified
	case r.kind == backtracking || r.kind == exact:
		return LineSearch
	case r.kind == polyak:
		return KnownOptimum
	case r.decay > 1:
		return Summable
	case r.kind == estimate:
		return EstimatedOptimum
	case r.kind == length && r.decay == 0:
		return ConstantLength
	case r.kind == length:
		return DiminishingLength
	case r.decay == 0:
		return ConstantSize
	case r.decay > 0.5:
		return SquareSummable
	}
	return Diminishing
}

// Guarantee bounds f_best − f* after k iterations of the subgradient method,
// given ‖x⁽¹⁾ − x*‖ ≤ R and ‖g‖ ≤ G:
//
//	sizes αᵢ          (R² + G²Σαᵢ²)/(2Σαᵢ)
//	lengths γᵢ        G(R² + Σγᵢ²)/(2Σγᵢ)
//	Polyak            RG/√k
//	estimates γᵢ      the larger of (R²G² + Σγᵢ²)/(2Σγᵢ) and γ₁/2
//
// It is +Inf where nothing is promised: for a custom rule, a line search or
// k < 1. It is NaN for a negative R or G, and panics on a broken rule.
func (r Rule) Guarantee(R, G float64, k int) float64 {
	switch class := r.Class(); {
	case r.Err() != nil:
		panic(r.Err())
	case !(R >= 0 && G >= 0):
		return math.NaN()
	case k < 1 || class == Unclassified || class == LineSearch:
		return math.Inf(1)
	case r.kind == polyak:
		return R * G / math.Sqrt(float64(k))
	}
	squared := r
	squared.base, squared.decay = r.base*r.base, 2*r.decay
	sum, squares := r.total(k), squared.total(k)
	switch r.kind {
	case size:
		return (R*R + G*G*squares) / (2 * sum)
	case length:
		return G * (R*R + squares) / (2 * sum)
	}
	return max((R*R*G*G+squares)/(2*sum), r.term(1)/2)
}

// total sums the first k terms of the sequence. Past the first ten thousand
// the midpoint integral is as good, to ten digits.
func (r Rule) total(k int) float64 {
	if r.decay == 0 {
		return r.base * float64(k)
	}
	const direct = 10000
	sum := 0.0
	for i := min(k, direct); i >= 1; i-- {
		sum += r.term(float64(i))
	}
	if k <= direct {
		return sum
	}
	from, q := r.offset+direct+0.5, 1-r.decay
	span := math.Log1p(float64(k-direct) / from)
	if q != 0 {
		span = math.Expm1(q*span) / q
	}
	return sum + r.base*math.Pow(from, q)*span
}
