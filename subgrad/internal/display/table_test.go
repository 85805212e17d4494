package display

import (
	"strings"
	"testing"
)

func TestTableText(t *testing.T) {
	table := Table{
		Title:  "Runs",
		Header: []string{"rule", "gap"},
		Rows:   [][]string{{"규칙", "1e-3"}, {"x̂\nk", "-∞"}, {"short"}},
		Notes:  []string{"A note."},
	}
	want := "Runs\n  rule    gap\n  규칙   1e-3\n  x̂ k      -∞\n  short\nA note."
	if got := table.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := (Table{}).String(); got != "" {
		t.Errorf("an empty table prints %q", got)
	}
}

func TestTableKeepsTextAsText(t *testing.T) {
	const label = "<b>&$x$"
	got := Table{label, []string{label}, [][]string{{label}}, []string{label}}.HTML()
	if n := strings.Count(got, "&lt;b&gt;&amp;<span>$</span>x<span>$</span>"); n != 4 || strings.Contains(got, "<b>") {
		t.Errorf("%d escaped labels in %s", n, got)
	}
}

func TestTableAlignsNumbersRight(t *testing.T) {
	got := Table{Rows: [][]string{{"1", "1"}, {"n/a", "25%"}}}.HTML()
	for _, want := range []string{`left">1<`, `left">n/a<`, `right">1<`, `right">25%<`} {
		if !strings.Contains(got, want) {
			t.Errorf("missing %s in %s", want, got)
		}
	}
}

func TestStatusLine(t *testing.T) {
	var b strings.Builder
	line := statusLine{out: &b}
	line.set("abc")
	line.set(strings.Repeat("x", 500))
	line.set("")
	line.set("")
	want := "abc\r   \r" + strings.Repeat("x", statusWidth) + "\r" + strings.Repeat(" ", statusWidth) + "\r"
	if b.String() != want {
		t.Errorf("got %q", b.String())
	}
}
