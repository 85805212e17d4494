//go:build !linux && !darwin

package display

import "os"

// A pipe is an ordinary file here. GoNB does not run on these systems, and the
// course's own runner reads the file when the cell has ended.
type pipe struct{ file *os.File }

func openPipe(path string) (*pipe, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	return &pipe{file}, err
}

func (p *pipe) deliver(b []byte) error {
	_, err := p.file.Write(b)
	return err
}

func awaitStdout() {}
