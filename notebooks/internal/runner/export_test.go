package runner

// BuildOneByOne turns the shared binary off.
func (r *Runner) BuildOneByOne() { r.checker = nil }
