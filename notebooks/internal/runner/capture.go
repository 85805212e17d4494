package runner

import (
	"encoding/base64"
	"encoding/gob"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
)

// A capture collects a cell's outputs in order. The streams go to files, and
// are read whenever a display arrives: the cell waits until its display has
// been taken, so whatever is in the files then came before it.
type capture struct {
	stdout, stderr *os.File
	pipe           *displayPipe
	displayed      atomic.Int64 // bytes read from the pipe

	// These belong to the pipe's reader until it has finished.
	outputs []ipynb.Output
	taken   map[*os.File]int64
	limit   int64
}

func newCapture(dir string, limit int64) (c *capture, err error) {
	if limit == 0 {
		limit = math.MaxInt64
	}
	c = &capture{taken: map[*os.File]int64{}, limit: limit}
	const flags = os.O_RDWR | os.O_CREATE | os.O_APPEND
	if c.stdout, err = os.OpenFile(filepath.Join(dir, "stdout"), flags, 0o600); err == nil {
		if c.stderr, err = os.OpenFile(filepath.Join(dir, "stderr"), flags, 0o600); err == nil {
			c.pipe, err = newDisplayPipe(filepath.Join(dir, "display"), c.readDisplays)
		}
	}
	if err != nil {
		c.stdout.Close()
		c.stderr.Close()
	}
	return c, err
}

// size returns the number of bytes written so far.
func (c *capture) size() int64 { return fileSize(c.stdout) + fileSize(c.stderr) + c.displayed.Load() }

func fileSize(f *os.File) int64 {
	info, err := f.Stat()
	if err != nil {
		return 0
	}
	return info.Size()
}

// finish returns the outputs, once the cell's processes have ended.
func (c *capture) finish() []ipynb.Output {
	c.pipe.close()
	c.readStreams()
	c.stdout.Close()
	c.stderr.Close()
	return c.outputs
}

func (c *capture) readStreams() {
	for _, f := range []*os.File{c.stdout, c.stderr} {
		text, _ := io.ReadAll(io.NewSectionReader(f, c.taken[f], c.limit-c.taken[f]))
		if c.taken[f] += int64(len(text)); len(text) > 0 {
			c.outputs = ipynb.Append(c.outputs, ipynb.Printed(filepath.Base(f.Name()), string(text)))
		}
	}
}

// Write counts what passes through the display pipe.
func (c *capture) Write(b []byte) (int, error) {
	c.displayed.Add(int64(len(b)))
	return len(b), nil
}

// readDisplays decodes the kernel's display messages until the pipe ends.
func (c *capture) readDisplays(pipe io.Reader) {
	pipe = io.TeeReader(pipe, c)
	defer io.Copy(io.Discard, pipe) // after garbage, so that the writer is not held up
	decoder := gob.NewDecoder(io.LimitReader(pipe, c.limit))
	for {
		var message struct {
			Data      map[string]any
			DisplayID string
		}
		if decoder.Decode(&message) != nil {
			return
		}
		if message.DisplayID != "" {
			continue // progress, which depends on the machine's speed
		}
		content := map[string]string{}
		for mime, value := range message.Data {
			switch value := value.(type) {
			case string:
				content[mime] = value
			case []byte:
				content[mime] = base64.StdEncoding.EncodeToString(value)
			}
		}
		c.readStreams()
		c.outputs = append(c.outputs, ipynb.Displayed(content))
	}
}
