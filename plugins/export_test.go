package plugins

import "time"

type Patience = patience

var (
	OpenWith = open
	Usual    = defaultPatience
)

func (p patience) WithStart(limit time.Duration) patience {
	p.start = limit
	return p
}

// Hasty shortens every wait but that for the start.
func Hasty() patience {
	return patience{start: time.Minute, beat: 50 * time.Millisecond, silence: 20, overtime: 200 * time.Millisecond, exit: time.Second}
}
