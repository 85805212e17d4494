package shape

import (
	"math"
	"slices"
	"testing"
)

func TestThinKeepsExtremesEndsAndGaps(t *testing.T) {
	points := make([]Point, 100_000)
	for i := range points {
		points[i] = XY(float64(i)/200, math.Sin(float64(i)))
		if 50_000 <= i && i < 51_000 {
			points[i].Y = math.NaN()
		}
	}
	points[123].Y, points[77_777].Y = 9, -9
	thin := Thin(points, 0, 500)
	if len(thin) > 1010 || len(Pieces(thin)) != 2 {
		t.Errorf("%d points remain, in %d pieces", len(thin), len(Pieces(thin)))
	}
	for _, i := range []int{0, 123, 77_777, len(points) - 1} {
		if !slices.Contains(thin, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
	if zoomed := Thin(points, 100, 110); len(zoomed) > 50 {
		t.Errorf("%d points remain for ten columns", len(zoomed))
	}
}

func TestSimplifyKeepsTurns(t *testing.T) {
	got := Simplify([]Point{XY(0, 0), XY(1, 0), XY(3, 0), XY(2, 0), XY(2, 1)}, 0.1)
	if want := []Point{XY(0, 0), XY(3, 0), XY(2, 0), XY(2, 1)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSpreadKeepsOutliers(t *testing.T) {
	var points []Point
	for i := range 10_000 {
		points = append(points, XY(float64(i%100), float64(i/100)))
	}
	if got := Spread(append(points, XY(400, 400)), 1, 50); len(got) > 50 || !slices.Contains(got, XY(400, 400)) {
		t.Errorf("got %v", got)
	}
}
