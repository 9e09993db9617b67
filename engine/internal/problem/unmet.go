package problem

import "fmt"

// Unmet is the error of data that cannot give as many clusters as k or min_k asks for.
type Unmet struct {
	// Most is a smaller number that is worth trying. It is 0 if there can be no cluster at all.
	Most   int
	reason string
}

// Unmetf returns an [Unmet] with a formatted message.
func Unmetf(most int, format string, args ...any) error {
	return &Unmet{most, fmt.Sprintf(format, args...)}
}

func (u *Unmet) Error() string { return u.reason }
