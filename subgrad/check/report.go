package check

// A Report is the verdict on one claim.
type Report struct {
	Claim string // the statement that was tested
	Name  string // a short label, fit for a legend
	Holds bool
	// Witness is a point at which the claim fails, or nil.
	Witness []float64
	// Slacks is, for a claim about a run, the right side minus the left at
	// iteration k, in entry k−1. It is NaN where the claim says nothing.
	Slacks []float64
	// Parts holds the reports on the parts of a compound claim.
	Parts []*Report
	// Err is the mistake that kept the claim from being tested.
	Err error
}
