package kernel

import "math"

// An odometer measures the path of x, so that over a stretch of length d
// the residual of row i changes by at most rates[i]·d.
//
// Euclidean length and rates[i] = ‖aᵢ‖ would do, but in n dimensions a row typically changes
// √n times more slowly than that. So while x keeps to a heading u the odometer discounts
// motion along it: a step t·u + p counts as √(θ²t² + ‖p‖²), and rates[i] = √((aᵢᵀu/θ)² + ‖aᵢ‖²).
type odometer struct {
	x, step, previous []float64
	stride            float64 // ‖step‖
	straight          bool    // the last two steps point the same way

	rates           []float64
	heading         []float64 // u, or zero
	discount        float64   // θ, kept as a guide when there is no heading
	path, euclidean float64
}

func newOdometer(a *Matrix) odometer {
	vector := func() []float64 { return make([]float64, a.cols) }
	return odometer{
		x: vector(), step: vector(), previous: vector(), heading: vector(),
		rates: make([]float64, a.rows), discount: 2 / math.Sqrt(float64(a.cols)),
	}
}

// moveTo records a step, and reports whether a new heading would have made it much shorter.
func (o *odometer) moveTo(x []float64) (offCourse bool) {
	o.step, o.previous = o.previous, o.step
	stride := difference(o.step, x, o.x)
	copy(o.x, x)
	o.straight = o.discount < 0.5 && Dot(o.step, o.previous) > 0.98*stride*o.stride
	o.stride = stride

	across, along := o.previous, Dot(o.step, o.heading) // previous has served its turn
	length := stride
	if along != 0 {
		copy(across, o.step)
		Axpy(-along, o.heading, across)
		length = math.Hypot(o.discount*along, Norm(across))
	}
	o.path = (o.path + length) * (1 + 2*epsilon) // rounded up, or short steps would be lost
	o.euclidean += stride
	return o.straight && length > 1.5*o.discount*stride
}

// reset starts a new path, which takes the last step as its heading if x is going straight.
func (o *odometer) reset(a *Matrix) {
	o.path, o.euclidean = 0, 0
	clear(o.heading)
	norms := a.RowNorms()
	if !o.straight {
		copy(o.rates, norms)
		return
	}
	for j, v := range o.step {
		o.heading[j] = v / o.stride
	}
	a.MulVec(o.rates, o.heading)
	o.discount = min(max(2*Norm(o.rates)/Norm(norms), 0x1p-10), 1)
	for i, along := range o.rates {
		if norms[i] > 0 {
			ratio := along / norms[i] / o.discount
			o.rates[i] = norms[i] * math.Sqrt(float64(ratio*ratio)+1)
		}
	}
}

// difference sets dst to x − y, and returns its length.
func difference(dst, x, y []float64) float64 {
	copy(dst, x)
	Axpy(-1, y, dst)
	return Norm(dst)
}
