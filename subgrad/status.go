package subgrad

import (
	"fmt"

	"github.com/subgradient/subgradient/subgrad/internal/core"
)

// Status says how a run ended. Result.Message gives the detail.
type Status int

const (
	// Optimal comes with proof: F − LowerBound ≤ Tol·max(|F|, floor). The floor
	// matters only when f* is near 0; it is a millionth of f's slope at X times
	// the size of X and of the start.
	Optimal = Status(core.Optimal)
	// Converged means that a heuristic test passed, with no proof.
	Converged = Status(core.Converged)
	// Stalled means that the method can make no more progress.
	Stalled = Status(core.Stalled)
	// IterationLimit means that the run used all its iterations.
	IterationLimit = Status(core.IterationLimit)
	// Infeasible means that no point meets the constraints.
	Infeasible = Status(core.Infeasible)
	// Unbounded means that the objective falls without limit.
	Unbounded = Status(core.Unbounded)
	// Diverged means that the run met overflow or NaN, or left the domain.
	Diverged = Status(core.Diverged)
	// Canceled means that the context ended, or the cell was interrupted.
	Canceled = Status(core.Canceled)

	running = Status(core.Running)
)

func (s Status) String() string {
	names := [...]string{"Optimal", "Converged", "Stalled", "IterationLimit", "Infeasible", "Unbounded", "Diverged", "Canceled"}
	if s < Optimal || s > Canceled {
		return fmt.Sprintf("Status(%d)", int(s))
	}
	return names[s-Optimal]
}
