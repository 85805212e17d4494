package ipynb

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// asJupyterWrites has every kind of cell and output, and metadata that is not ours.
const asJupyterWrites = `{
 "cells": [
  {
   "attachments": {
    "a.png": {
     "image/png": "AAAA"
    }
   },
   "cell_type": "markdown",
   "id": "a",
   "metadata": {},
   "source": [
    "<b>∂f & g\n",
    "end"
   ]
  },
  {
   "cell_type": "code",
   "execution_count": null,
   "id": "b",
   "metadata": {
    "foreign": [
     1.50
    ]
   },
   "outputs": [
    {
     "name": "stdout",
     "output_type": "stream",
     "text": []
    },
    {
     "data": {},
     "execution_count": null,
     "metadata": {},
     "output_type": "execute_result"
    },
    {
     "ename": "",
     "evalue": "",
     "output_type": "error",
     "traceback": []
    }
   ],
   "source": []
  }
 ],
 "metadata": {
  "kernelspec": {
   "name": "gonb"
  }
 },
 "nbformat": 4,
 "nbformat_minor": 5
}
`

func TestSavingMakesNoDiff(t *testing.T) {
	nb, err := Parse([]byte(asJupyterWrites))
	if err != nil || nb.Validate() != nil {
		t.Fatal(err, nb.Validate())
	}
	path := filepath.Join(t.TempDir(), "n.ipynb")
	if err := nb.Save(path); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(path); string(got) != asJupyterWrites {
		t.Errorf("got\n%s", got)
	}
}

func TestOldNotebooksGetStableIDs(t *testing.T) {
	const old = "\ufeff" + `{"nbformat":4,"nbformat_minor":2,"metadata":{"kernelspec":{"name":"gonb"}},
		"cells":[{"cell_type":"code","source":"x"},{"cell_type":"code","source":"x"}]}`
	encode := func() string {
		nb, _ := Parse([]byte(old))
		b, _ := nb.Bytes()
		return string(b)
	}
	first := encode()
	if nb, err := Parse([]byte(first)); err != nil || nb.Validate() != nil || first != encode() {
		t.Errorf("%v, %v in\n%s", err, nb.Validate(), first)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{asJupyterWrites, " ", "the file is empty"},
		{asJupyterWrites, "[1]", "unexpected JSON array"},
		{`"nbformat": 4,`, `"nbformat": 4`, "not a notebook: invalid character"},
		{`"nbformat": 4`, `"nbformat": 3`, "nbformat 4"},
		{`"source": []`, `"source": 7`, "unexpected JSON number"},
		{`"nbformat_minor": 5`, `"nbformat_minor": 4`, "not 4.5"},
		{`"id": "b"`, `"id": "a"`, `cell 2: the id "a"`},
		{`"gonb"`, `"python3"`, "not gonb"},
		{`"markdown"`, `"prose"`, "unknown cell type"},
		{`"markdown"`, `"code"`, "list of outputs"},
		{`"name": "stdout",`, ``, "malformed output"},
	} {
		nb, err := Parse([]byte(strings.Replace(asJupyterWrites, c.from, c.to, 1)))
		if err == nil {
			err = nb.Validate()
		}
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("with %s: got %v, want %q", c.to, err, c.want)
		}
	}
}
