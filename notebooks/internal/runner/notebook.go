package runner

import (
	"context"
	"fmt"

	"github.com/subgradient/subgradient/notebooks/internal/ipynb"
)

// notebookOutputLimit stops a runaway cell long before it fills the disk.
const notebookOutputLimit = 32 << 20

// CellsOf returns the cells that running nb runs, with their indices in nb.
func CellsOf(nb *ipynb.Notebook) (cells []Cell, indices []int) {
	for i, cell := range nb.Cells {
		if cell.Runs() {
			cells = append(cells, Cell{Label: fmt.Sprintf("cell %d", i+1), Source: string(cell.Source)})
			indices = append(indices, i)
		}
	}
	return cells, indices
}

// Execute runs nb in dir and replaces its outputs. It stops at the first cell
// that fails, and returns that cell's *Error.
func (r *Runner) Execute(ctx context.Context, nb *ipynb.Notebook, dir string) error {
	for i := range nb.Cells {
		nb.Cells[i].Count, nb.Cells[i].Outputs = 0, nil
	}
	cells, indices := CellsOf(nb)
	results, err := r.Run(ctx, Job{Dir: dir, Cells: cells, Limits: Limits{Output: notebookOutputLimit}})
	if err != nil {
		return err
	}
	for i, result := range results {
		cell := &nb.Cells[indices[i]]
		cell.Count, cell.Outputs = i+1, result.Outputs
		if result.Err != nil {
			cell.Outputs = ipynb.Append(cell.Outputs, ipynb.Printed("stderr", result.Err.Error()+"\n"))
			return result.Err
		}
	}
	return nil
}
