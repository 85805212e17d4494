package core

// Status says how a run ended; subgrad.Status documents each value.
type Status int

const (
	Running Status = iota
	Optimal
	Converged
	Stalled
	IterationLimit
	Infeasible
	Unbounded
	Diverged
	Canceled
)

// Proven reports whether a lower bound shows the value f to be optimal. Near
// f = 0, where a relative test means nothing, it measures against a millionth
// of scale: the objective's slope at the answer, times the size of the answer
// and of its distance from the start. The slope must be that at the answer,
// since a steep function's values far away would excuse any gap.
func Proven(f, lower, tol, scale float64) bool {
	if !Finite(scale) {
		scale = 0
	}
	return Finite(f) && f-lower <= tol*max(f, -f, 1e-6*scale)
}
