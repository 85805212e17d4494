// Package generated writes files without ever replacing one of the user's.
package generated

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// Mark is the generator that the command's pages name in their heads.
const Mark = "subgradient course"

// IsMarked reports whether a page was written by the command.
func IsMarked(page []byte) bool {
	return bytes.Contains(page, []byte(`<meta name="generator" content="`+Mark+`">`))
}

// WritePage writes a marked page, over an earlier marked page if there is one.
func WritePage(path string, page []byte) error {
	if old, err := os.ReadFile(path); err == nil && IsMarked(old) {
		return os.WriteFile(path, page, 0o644)
	}
	return Create(path, page)
}

// Create writes a new file. If path exists, the error is an fs.ErrExist.
func Create(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w, and is left as it is", path, fs.ErrExist)
	} else if err != nil {
		return err
	}
	_, err = f.Write(content)
	if err = errors.Join(err, f.Close()); err != nil {
		os.Remove(path)
	}
	return err
}
