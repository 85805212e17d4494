//go:build !linux && !darwin

package runner

import (
	"io"
	"os"
)

// A displayPipe is an ordinary file where there are no FIFOs. It is read when
// the cell has ended, so a cell's displays follow all its text.
type displayPipe struct {
	path string
	file *os.File
	read func(io.Reader)
}

func newDisplayPipe(path string, read func(io.Reader)) (*displayPipe, error) {
	file, err := os.Create(path)
	return &displayPipe{path, file, read}, err
}

func (p *displayPipe) close() {
	p.read(p.file)
	p.file.Close()
}
