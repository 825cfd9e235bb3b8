package scaffold

import (
	"bytes"
	"embed"
	"fmt"
	"os"
)

//go:embed matlab
var matlabFiles embed.FS

// matlabMark ends every file, and tells it from a user's own. It must never change.
const matlabMark = "% Written by \"labrun matlab\", which overwrites this file when it is run again."

// MATLAB writes the functions through which MATLAB, Octave and YALMIP call a program, unless $LABRUN names another.
// It changes nothing if one of the files exists and was not written by it.
func MATLAB(dir, program string) error {
	f := files{"private/program.txt": []byte(program + "\n")}
	if err := f.copyFolder(matlabFiles, "matlab", "."); err != nil {
		return err
	}
	for path, text := range f {
		f[path] = append(text, "\n"+matlabMark+"\n"...)
	}
	return f.write(dir, func(path string) error {
		old, err := os.ReadFile(path)
		if err == nil && !bytes.Contains(old, []byte(matlabMark)) {
			err = fmt.Errorf("%s exists and was not written by labrun, so nothing is overwritten; choose another folder", path)
		}
		return err
	})
}
