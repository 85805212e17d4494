package coursework

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
)

// A Submission is one student's entry in a folder: NAME.ipynb, or a folder NAME
// with the notebook somewhere inside.
type Submission struct {
	Student string
	path    string
	wanted  string // the assignment's file name, to choose among several notebooks
}

// Submissions lists the entries of dir, hidden ones apart, in order of name.
func (a *Assignment) Submissions(dir string) ([]Submission, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var all []Submission
	for _, entry := range entries {
		if name := entry.Name(); !hidden(name) {
			all = append(all, Submission{strings.TrimSuffix(name, ".ipynb"), filepath.Join(dir, name), a.Name})
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s holds no submissions", dir)
	}
	return all, nil
}

func hidden(name string) bool { return name[0] == '.' || name == "__MACOSX" }

func (s Submission) read() (*ipynb.Notebook, error) {
	if info, err := os.Stat(s.path); err != nil || !info.IsDir() {
		return ipynb.Read(s.path)
	}
	var found []string
	err := fs.WalkDir(os.DirFS(s.path), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == ".":
			return err
		case hidden(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case !hidden(entry.Name()) && filepath.Ext(path) == ".ipynb":
			found = append(found, path)
		}
		return nil
	})
	named := slices.DeleteFunc(slices.Clone(found), func(path string) bool { return filepath.Base(path) != s.wanted })
	if len(named) > 0 {
		found = named
	}
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, errors.New("the folder holds no notebook")
	case len(found) > 1:
		return nil, fmt.Errorf("cannot tell which notebook to grade: %s", strings.Join(found, ", "))
	}
	return ipynb.Read(filepath.Join(s.path, found[0]))
}
