package display

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// statusWidth keeps a status line from wrapping, after which a carriage return
// could no longer overwrite it.
const statusWidth = 79

// A statusLine is one line of a terminal that is rewritten in place.
type statusLine struct {
	out   io.Writer
	shown int // columns now in use
}

// set replaces the line by text; an empty text erases it.
func (s *statusLine) set(text string) {
	if s.shown > 0 {
		fmt.Fprintf(s.out, "\r%*s\r", s.shown, "")
	}
	line := []rune(oneLine(text))
	for width(string(line)) > statusWidth {
		line = line[:min(len(line)-1, 2*statusWidth)]
	}
	if s.shown = width(string(line)); s.shown > 0 {
		fmt.Fprint(s.out, string(line))
	}
}

func oneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r == 0x7f {
			return ' '
		}
		return r
	}, s)
}

func isTerminal(f *os.File) bool {
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
