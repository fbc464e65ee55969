package bench

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestACellIsReceivedAndCostsSomething(t *testing.T) {
	if load, err := Cases[0].Load(t.Context(), 400*time.Millisecond); err != nil || load <= 0 {
		t.Errorf("a load of %v, %v", load, err)
	}
}

func TestNoFigureIsGivenForWorkNotDone(t *testing.T) {
	if _, err := Cases[0].Load(t.Context(), 10*time.Millisecond); !errors.Is(err, errMissed) {
		t.Errorf("too short a signal gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Cases[0].Load(ctx, time.Second); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}
