package jitter

import "context"

// Redraw replaces a point by another that its rows might have had, if most of them have
// gaps that were estimated, and reports whether it did. Each draw above 0 gives another.
//
// Equal rows get equal estimates, so those of a survey that stop after the
// first question make a pile. Its copies are spread over all that they might be.
type Redraw func(point []float32, draw uint64) bool

type redrawKey struct{}

// WithRedraw returns the context of a fit on points that may be redrawn.
func WithRedraw(ctx context.Context, redraw Redraw) context.Context {
	return context.WithValue(ctx, redrawKey{}, redraw)
}

func redrawOf(ctx context.Context) Redraw {
	redraw, _ := ctx.Value(redrawKey{}).(Redraw)
	return redraw
}
