package textfile

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/problems/internal/bounded"
)

func stored(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func gzipped(content string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return buffer.String()
}

func TestReadUndoesHowAFileWasSaved(t *testing.T) {
	const want = "1\né\n"
	for name, content := range map[string]string{
		"plain":            want,
		"CRLF":             "1\r\né\r\n",
		"CR":               "1\ré\r",
		"byte order mark":  "\ufeff" + want,
		"DOS end of file":  want + "\x1a",
		"UTF-16LE":         "\xff\xfe1\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE":         "\xfe\xff\x001\x00\n\x00\xe9\x00\n",
		"UTF-16, no mark":  "1\x00\n\x00\xe9\x00\n\x00",
		"gzip":             gzipped("\ufeff1\r\né\r\n"),
		"two gzip members": gzipped("1\n") + gzipped("é\n"),
	} {
		if got, err := Read(stored(t, content)); err != nil || string(got) != want {
			t.Errorf("%s: got %q, error %v", name, got, err)
		}
	}
}

func TestReadRefusals(t *testing.T) {
	whole := gzipped("1 2 3\n")
	for name, c := range map[string]struct{ content, cause string }{
		"binary":       {"PK\x03\x04\x00\x00", "zero bytes"},
		"cut UTF-16":   {"\xff\xfe1\x00\n", "odd number of bytes"},
		"cut gzip":     {whole[:len(whole)-5], "damaged gzip"},
		"gzip magic":   {gzipMagic, "damaged gzip"},
		"bad checksum": {whole[:len(whole)-8] + "1234" + whole[len(whole)-4:], "damaged gzip"},
		"gzip bomb":    {strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), bounded.AlwaysPlausible>>20+1), "gunzip the file first"},
	} {
		path := stored(t, c.content)
		_, err := Read(path)
		if message := fmt.Sprint(err); !strings.HasPrefix(message, path+": ") || !strings.Contains(message, c.cause) {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestSizeLimitHoldsBeforeAndAfterGunzip(t *testing.T) {
	text := strings.Repeat("1", 200)
	for _, content := range []string{text, gzipped(text)} {
		path := stored(t, content)
		if got, err := readRaw(path, 200); err != nil || string(got) != text {
			t.Errorf("at the limit: %d bytes, error %v", len(got), err)
		}
		if _, err := readRaw(path, 199); !strings.Contains(fmt.Sprint(err), "larger than the limit") {
			t.Errorf("over the limit: the error is %v", err)
		}
	}
}

func FuzzGunzip(f *testing.F) {
	f.Add([]byte(gzipped("1 2 3\n")))
	f.Add([]byte(gzipped(strings.Repeat("1", 5000)) + gzipped("2")))
	f.Fuzz(func(t *testing.T, data []byte) {
		const limit = 6000
		var want []byte
		reader, wantErr := gzip.NewReader(bytes.NewReader(data))
		if wantErr == nil {
			want, wantErr = io.ReadAll(io.LimitReader(reader, limit+1))
		}
		got, err := gunzip(data, limit)
		if refuse := wantErr != nil || len(want) > limit; refuse != (err != nil) || !refuse && !bytes.Equal(got, want) {
			t.Errorf("got %d bytes and the error %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

func FuzzNormalize(f *testing.F) {
	for _, text := range []string{"", "a\r\r\nb", "\xff\xfe1\x00", "\xfe\xff\xd8\x00", "\ufeff\x1a"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		if text, err := normalize(bytes.Clone(raw)); err == nil && bytes.ContainsAny(text, "\r\x00") {
			t.Fatalf("%q is left", text)
		}
	})
}
