package data

import (
	"math"
	"slices"
	"testing"

	utf "golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestSparseAgreesWithDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 5).Draw(t, "m"), rapid.IntRange(1, 5).Draw(t, "n")
		dense := mat.NewDense(m, n, nil)
		var rows, cols []int
		var values []float64
		for range rapid.IntRange(0, 20).Draw(t, "triplets") {
			i, j, v := rapid.IntRange(0, m-1).Draw(t, "i"), rapid.IntRange(0, n-1).Draw(t, "j"), float64(rapid.IntRange(-2, 2).Draw(t, "v"))
			rows, cols, values = append(rows, i), append(cols, j), append(values, v)
			dense.Set(i, j, dense.At(i, j)+v)
		}
		s := must(NewSparse(m, n, rows, cols, values))
		clear(values)
		if !mat.Equal(s, dense) || !mat.Equal(s.T(), dense.T()) || !mat.Equal(s.T().T(), dense) {
			t.Fatalf("got\n%v", mat.Formatted(s))
		}
		var got, want [][3]float64
		mat.NonZeroDoer(s).DoNonZero(func(i, j int, v float64) { got = append(got, [3]float64{float64(i), float64(j), v}) })
		for k, v := range dense.RawMatrix().Data {
			if v != 0 {
				want = append(want, [3]float64{float64(k / n), float64(k % n), v})
			}
		}
		if !slices.Equal(got, want) || s.NNZ() != len(want) {
			t.Fatalf("visited %v, want %v", got, want)
		}
	})
}

func TestNewSparseErrors(t *testing.T) {
	_, err := NewSparse(0, 2, nil, nil, nil)
	wantError(t, err, "0 × 2")
	_, err = NewSparse(2, 2, []int{0}, nil, []float64{1})
	wantError(t, err, "equal lengths")
	_, err = NewSparse(2, 2, []int{0}, []int{2}, []float64{1})
	wantError(t, err, "(0, 2)", "2 × 2")
	_, err = NewSparse(2, 2, []int{1}, []int{0}, []float64{math.NaN()})
	wantError(t, err, "(1, 0)", "NaN")
}

func TestSigned(t *testing.T) {
	sparse := must(NewSparse(2, 2, []int{0, 1}, []int{1, 0}, []float64{3, 4}))
	for _, A := range []mat.Matrix{sparse, mat.DenseCopyOf(sparse)} {
		for _, labels := range [][]float64{{1, -1}, {1, 0}, {4, 2}} {
			Z := MustSigned(A, labels)
			_, isSparse := Z.(*Sparse)
			if !mat.Equal(Z, mat.NewDense(2, 2, []float64{0, 3, -4, 0})) || A.At(1, 0) != 4 || isSparse != (A == sparse) {
				t.Errorf("labels %v gave the %T\n%v", labels, Z, mat.Formatted(Z))
			}
		}
	}
	for mention, labels := range map[string][]float64{"2 × 2": {1}, "1 value: 0": {0, 0}, "NaN": {1, math.NaN()}} {
		_, err := Signed(sparse, labels)
		wantError(t, err, mention)
	}
}

const libsvm = "+1 1:0.5 3:2\n-1\n1 2:-4\n"

func TestReadLIBSVM(t *testing.T) {
	want := mat.NewDense(3, 3, []float64{0.5, 0, 2, 0, 0, 0, 0, -4, 0})
	for _, content := range []string{
		libsvm,
		"1 0:.5 2:2\n-1\n1 1:-4",
		"\ufeff# about\r\n1\tqid:7 3:2  1:5e-1 # why\r\n\r\n-1 2:0\r1.0 2:−4 \r",
		"1 1:0,5 3:2\n-1\n1 2:-4\n",
		encode(utf.UTF16(utf.LittleEndian, utf.UseBOM), libsvm),
	} {
		A, y, err := ReadLIBSVM(write(t, content))
		if err != nil || !mat.Equal(A, want) || A.NNZ() != 3 || !slices.Equal(y, []float64{1, -1, 1}) {
			t.Errorf("%q gave %v, %v, %v", content, A, y, err)
		}
	}
	A, _, err := ReadLIBSVM(write(t, "Title\n1 1:1,234\n"), ZeroBased(), Features(3), Decimal(','), SkipLines(1))
	if err != nil || !mat.Equal(A, mat.NewDense(1, 3, []float64{0, 1.234, 0})) {
		t.Errorf("the options gave %v, %v", A, err)
	}
}

func TestReadLIBSVMErrors(t *testing.T) {
	for line, mention := range map[string]string{
		"1:2": "label is missing", "#N/A 1:2": "label is missing", "cat 1:2": `"cat"`, "1,2 1:2": "one label",
		"1 2": "index:value", "1 x:2": `"x"`, "1 -1:2": `"-1"`, "1 9999999999:2": "9999999999", "1 2:1 2:3": "twice",
		"1 2:": "missing", "1 2:NaN": "missing", "1 2:inf": "finite", "1 2:1,234": "data.Decimal", "1 9:1": "Features(5)",
	} {
		_, _, err := ReadLIBSVM(write(t, libsvm+line), Features(5))
		wantError(t, err, "line 4", mention)
	}
	for content, mention := range map[string]string{"": "empty", "1\n2\n": "data.Read", clean: "data.Read", "PK\x03\x04": "workbook"} {
		_, _, err := ReadLIBSVM(write(t, content))
		wantError(t, err, mention)
	}
	_, _, err := ReadLIBSVM(write(t, libsvm), NoHeader())
	wantError(t, err, "are for Read")
}

func FuzzReadLIBSVM(f *testing.F) {
	f.Add(libsvm)
	f.Add("1 qid:1 0:1,5 # c\r\n")
	f.Fuzz(func(t *testing.T, content string) {
		A, y, err := parseLIBSVM([]byte(content), options{})
		if err != nil {
			return
		}
		if m, n := A.Dims(); m != len(y) || n < 1 {
			t.Fatalf("%v has %d labels", A, len(y))
		}
		A.DoNonZero(func(i, j int, v float64) {
			if !finite(v) || A.At(i, j) != v {
				t.Fatalf("(%d, %d) is %v", i, j, v)
			}
		})
	})
}
