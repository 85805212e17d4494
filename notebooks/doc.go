// Package notebooks holds the course: Jupyter notebooks for the GoNB kernel,
// committed with their outputs.
//
// It exports nothing. Its test runs every notebook, and the command in
// cmd/course runs them, turns them into pages, and sets and grades coursework.
package notebooks
