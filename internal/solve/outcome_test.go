package solve

import (
	"strings"
	"testing"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/internal/record"
)

func TestSummaryCreditsARetryOnlyWithItsOwnResult(t *testing.T) {
	for _, c := range []struct {
		status      core.Status
		bestRetries int
		want        bool
	}{{core.Optimal, 1, true}, {core.Optimal, 0, false}, {core.Stalled, 2, false}} {
		text := Outcome{Record: record.Record{Status: c.status, Starts: 2, Retries: 3}, bestStart: 2, bestRetries: c.bestRetries}.Summary()
		if strings.Contains(text, "from a retry") != c.want || !strings.Contains(text, "retries    3") {
			t.Errorf("%+v gives\n%s", c, text)
		}
	}
}
